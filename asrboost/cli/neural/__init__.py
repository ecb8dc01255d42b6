"""The stages that --help lists under "Pretrained models"."""
