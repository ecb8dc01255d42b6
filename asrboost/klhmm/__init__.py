"""The KL-HMM, and the network that estimates its phone posteriors."""
