# Formaldehyde's n→π* singlet, ¹A2, in relaxed orbitals. Run it again without occupation, and diff gives the excitation energy.
# For the triplet, add multiplicity: 3. goqmc orbitals lists the numbers, for the job without occupation.
system:
  atoms: ["C 0 0 -0.603", "O 0 0 0.605", "H 0 0.935 -1.182", "H 0 -0.935 -1.182"]
orbitals:
  occupation: 6 -> 7
