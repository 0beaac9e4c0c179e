"""A convolutional network that reads movement labels from a high-density grid."""
