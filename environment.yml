# An install with no compiler: conda-forge has PyBullet ready built, and pip adds the rest.
name: testbed
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.13
  - pybullet
  - pip
  - pip: ["."]
