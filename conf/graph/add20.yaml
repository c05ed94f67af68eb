# The circuit of an adder, from Chris Walshaw's archive. It is downloaded on first use.
name: add20
