format: 1
files: synthetic.npz
