# Weakly computes F_1(3) = 7: n can reach that value, and no more.
# Each level more makes the tree explode.
# A token on a_j is a pending call of F_j, which becomes up to n+1 calls of F_(j-1).
vars
  main n saved a0 a1 copy1 back1
rules
  main >= 1, a0 >= 1 -> a0' = a0 - 1, n' = n + 1;

  main >= 1, a1 >= 1 -> main' = main - 1, a1' = a1 - 1, copy1' = copy1 + 1;
  copy1 >= 1, n >= 1 -> n' = n - 1, saved' = saved + 1, a0' = a0 + 1;
  copy1 >= 1 -> copy1' = copy1 - 1, back1' = back1 + 1;
  back1 >= 1, saved >= 1 -> saved' = saved - 1, n' = n + 1;
  back1 >= 1 -> back1' = back1 - 1, main' = main + 1, a0' = a0 + 1;
init
  main = 1, n = 3, saved = 0, a0 = 0, a1 = 1,
  copy1 = 0, back1 = 0
target
  n >= 7
