# A strongly increasing affine net: each season the adults breed, so the control is exponential.
vars
  seasons adults young
rules
  seasons >= 1 -> seasons' = seasons - 1, young' = young + adults + adults;
  young >= 1 -> young' = young - 1, adults' = adults + 1;
init
  seasons = 3, adults = 1, young = 0
target
  adults >= 28
