# Weakly computes F_3(1) = 2047: n can reach that value, and no more.
# The tree outgrows any memory: run it with a limit.
# A token on a_j is a pending call of F_j, which becomes up to n+1 calls of F_(j-1).
vars
  main n saved a0 a1 a2 a3 copy1 back1 copy2 back2 copy3 back3
rules
  main >= 1, a0 >= 1 -> a0' = a0 - 1, n' = n + 1;

  main >= 1, a1 >= 1 -> main' = main - 1, a1' = a1 - 1, copy1' = copy1 + 1;
  copy1 >= 1, n >= 1 -> n' = n - 1, saved' = saved + 1, a0' = a0 + 1;
  copy1 >= 1 -> copy1' = copy1 - 1, back1' = back1 + 1;
  back1 >= 1, saved >= 1 -> saved' = saved - 1, n' = n + 1;
  back1 >= 1 -> back1' = back1 - 1, main' = main + 1, a0' = a0 + 1;

  main >= 1, a2 >= 1 -> main' = main - 1, a2' = a2 - 1, copy2' = copy2 + 1;
  copy2 >= 1, n >= 1 -> n' = n - 1, saved' = saved + 1, a1' = a1 + 1;
  copy2 >= 1 -> copy2' = copy2 - 1, back2' = back2 + 1;
  back2 >= 1, saved >= 1 -> saved' = saved - 1, n' = n + 1;
  back2 >= 1 -> back2' = back2 - 1, main' = main + 1, a1' = a1 + 1;

  main >= 1, a3 >= 1 -> main' = main - 1, a3' = a3 - 1, copy3' = copy3 + 1;
  copy3 >= 1, n >= 1 -> n' = n - 1, saved' = saved + 1, a2' = a2 + 1;
  copy3 >= 1 -> copy3' = copy3 - 1, back3' = back3 + 1;
  back3 >= 1, saved >= 1 -> saved' = saved - 1, n' = n + 1;
  back3 >= 1 -> back3' = back3 - 1, main' = main + 1, a2' = a2 + 1;
init
  main = 1, n = 1, saved = 0, a0 = 0, a1 = 0, a2 = 0, a3 = 1,
  copy1 = 0, back1 = 0, copy2 = 0, back2 = 0, copy3 = 0, back3 = 0
target
  n >= 2047
