"""Speed and memory beside the peers. Run `python -m validation.speed` with the `bench` extra."""
