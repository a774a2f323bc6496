#!/bin/sh
# The entry point that the Model Checking Contest's BenchKit calls, in the folder of a model.
#
#   BK_EXAMINATION         the examination's name
#   BK_TIME_CONFINEMENT    seconds (optional)
#   BK_MEMORY_CONFINEMENT  MiB (optional)
#   BK_BIN_PATH            the folder of km-check (optional)

case "${BK_EXAMINATION:-}" in
    UpperBounds | OneSafe | QuasiLiveness | StableMarking | StateSpace) ;;
    ReachabilityCardinality | ReachabilityFireability | ReachabilityDeadlock | Liveness) ;;
    *) echo DO_NOT_COMPETE; exit 0 ;;
esac

here=$(dirname "$0")
tool=km-check
for folder in "${BK_BIN_PATH:-$here}" "$here/bin" "$here/target/release"; do
    if [ -x "$folder/km-check" ]; then
        tool=$folder/km-check
        break
    fi
done

# Both limits keep a margin, since the contest kills a tool that reaches them.
set -- . --examination "$BK_EXAMINATION"
if [ -n "${BK_TIME_CONFINEMENT:-}" ]; then
    set -- "$@" --timeout $((BK_TIME_CONFINEMENT - (BK_TIME_CONFINEMENT > 2)))
fi
if [ -n "${BK_MEMORY_CONFINEMENT:-}" ]; then
    set -- "$@" --max-memory $((BK_MEMORY_CONFINEMENT - BK_MEMORY_CONFINEMENT / 10))
fi
# Without its file, km-check would bound each place, which is not what the contest asks.
if [ "$BK_EXAMINATION" = UpperBounds ]; then
    set -- "$@" --formulas UpperBounds.xml
fi

# Each answer is passed on as it comes. A run with none says so.
"$tool" "$@" | {
    answered=no
    while IFS= read -r line; do
        printf '%s\n' "$line"
        answered=yes
    done
    [ $answered = yes ] || echo CANNOT_COMPUTE
}
