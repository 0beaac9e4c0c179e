# Public recordings that `testbed data fetch NAME` downloads. None of them ships with the testbed.
format: 1

sets:
  - name: biopatrec
    description: 20 people, 4 channels at 2 kHz, 10 movements x 3 repetitions
    credit: Ortiz-Catalan, Brånemark and Håkansson (2013), Source Code Biol Med 8:11
    licence: LGPL-3.0-or-later
    # Pinned to one commit, so that the checksums stay true.
    url: https://raw.githubusercontent.com/biopatrec/biopatrec/858ed17f446e423f7357b774314f462d45864dbf/10mov4chForearmUntargeted/
    files: # name: SHA-256
      1.mat: "ec95ab03952d9ca8d3e63ba5fd5cf7cfa197853a5295b2fa161fde92282da80d"
      2.mat: "e77336770aa46f02dc51207d9bbe6227dbfcaed5d2c35efde5d984b5a4a31e66"
      3.mat: "2d2d95cd265b297f87396590cf892545992df2162221a8ec9f9b5db80d68698b"
      4.mat: "7c4df7a289d97d825d7f42ef8b6accf46c0f41eaa264ed6702836998e550dabd"
      5.mat: "ae312d0b0637f0fdc31fd45f179e0e4d0d75c3db4ebc37ca9623209348854018"
      6.mat: "ac89e074b6b90afb95017c9cd1965eedd46c669af8c0c502aae41a653406969b"
      7.mat: "8eeecd8aa5a35090ea7e65f8b76535bcfacce63b7db35178813b53e20731f602"
      8.mat: "40eddf3056106d32ed255593021c0028c24e9cc9b1ccfcc1a0175f9567167090"
      9.mat: "e0405713242f3d868325a6141ebdd573576d266894ea256356c1b689f17ee4cf"
      10.mat: "7e1fa68976a80a0a07a9c82bbaaddbe8c4fc411a8b7423cf8eb906dbba582b21"
      11.mat: "faef780d90453f873f825f3bb0e24e2e8e211ffe88477e75e828a71e904bc687"
      12.mat: "b8045ade43e84a8e4c3785f934146d543f3811731eecffd9e391bdb8e936aa95"
      13.mat: "68dc96931fcc9be7957a3ee86b2b70af82f0637fc1e7e572decf4cab1e498b7b"
      14.mat: "19647ddb6619650c4551447ed0f7fd25d12338354c886e3cfd1b2af53074f23c"
      15.mat: "c9b6061ef7dd326fa05a8eaa2e1f8d3778ad14c0ac8e220b24e7c820416732a6"
      16.mat: "3c0ffa1dd7b621979072a647b2be931925d7ac1f7af05c3b311cd3a6407eae58"
      17.mat: "74416826152c3f23ee828cde9484834fe0826fba57aa5e41788361bb6381d2de"
      18.mat: "855aaa440f4be346f3b491969b952a9a70ec3b55e9f967222732c57074ea660b"
      19.mat: "1d4c59a4d327aef5ba209f69ea261405f109f9aa3eae68a45fe3c5774c4ee064"
      20.mat: "3233b6d1b862eb5dccaac7729340b907228a87c343eab33a0c50b4c520185c03"

  - name: unibo
    description: 3 of its 7 people, 4 envelope channels, 5 movements in 4 arm positions, and a second day
    credit: Zanghieri and others (2023), IEEE BioCAS
    licence: LGPL-2.1
    url: https://raw.githubusercontent.com/pulp-bio/unibo-inail-semg-dataset/5a9d62e738f165ee0766ef61e2dc35b7d61518bf/data/

  - name: electrode-shift
    description: 10 of its 21 people, 8 channels at 200 Hz, 4 movements before and after the band was turned
    credit: Campbell, Eddy, Scheme and colleagues, github.com/LibEMG/CIILData
    licence: none stated
    url: https://raw.githubusercontent.com/LibEMG/CIILData/b7230dd253b3cd2c2603f5fdeb0c3711551ba19f/ElectrodeShift/
