# Any number of processes share one lock: the idle ones start at ω, yet two are never critical.
vars
  idle waiting critical lock
rules
  idle >= 1 -> idle' = idle - 1, waiting' = waiting + 1;
  waiting >= 1, lock >= 1 -> waiting' = waiting - 1, lock' = lock - 1, critical' = critical + 1;
  critical >= 1 -> critical' = critical - 1, lock' = lock + 1, idle' = idle + 1;
init
  idle >= 1, waiting = 0, critical = 0, lock = 1
target
  critical >= 2
