# A sample of the follower graph of Galuba et al. It is downloaded on first use.
name: twitter
