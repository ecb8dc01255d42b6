"""All that needs the extra 'neural': pretrained encoders, and the projection of their features."""
