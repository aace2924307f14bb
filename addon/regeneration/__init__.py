"""What changed → read the inputs → compute → write."""
