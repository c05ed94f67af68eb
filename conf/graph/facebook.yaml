# The New Orleans network of Viswanath et al. It is downloaded on first use.
name: facebook
