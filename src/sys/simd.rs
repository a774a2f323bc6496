//! Compiles a piece of work once for each instruction set, and picks among them at run time.

use std::sync::LazyLock;

/// An instruction set. A value exists only if the processor has it.
pub(crate) trait Isa: Copy {
    /// A bit for each lane that is zero.
    #[inline(always)]
    fn zero_lanes(self, lanes: [u64; 8]) -> u8 {
        lanes.iter().rfold(0, |bits, &lane| bits << 1 | u8::from(lane == 0))
    }
}

/// Work whose `run`, and all that it calls on its hot path, is `#[inline(always)]`.
pub(crate) trait Job {
    type Output;
    fn run<I: Isa>(self, isa: I) -> Self::Output;
}

#[derive(Clone, Copy)]
struct Scalar;

impl Isa for Scalar {}

#[derive(Clone, Copy)]
enum Level {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// What the processor has, by name, the best first.
fn available() -> Vec<(&'static str, Level)> {
    let mut levels = vec![("scalar", Level::Scalar)];
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::is_x86_feature_detected as has;
        if has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt") {
            levels.push(("avx2", Level::Avx2));
            if has!("avx512f") && has!("avx512vl") && has!("avx512dq") && has!("avx512bw") {
                levels.push(("avx512", Level::Avx512));
            }
        }
    }
    levels.reverse();
    levels
}

/// The best level, unless `DICKSON_SIMD` names another that the processor has.
static CHOSEN: LazyLock<Level> = LazyLock::new(|| {
    let (levels, wanted) = (available(), std::env::var("DICKSON_SIMD").unwrap_or_default());
    levels.iter().find(|level| level.0 == wanted).unwrap_or(&levels[0]).1
});

#[inline(always)]
pub(crate) fn dispatch<J: Job>(job: J) -> J::Output {
    run_at(*CHOSEN, job)
}

#[cfg(test)]
pub(crate) fn on_every_isa<J: Job + Copy>(job: J) -> Vec<J::Output> {
    available().into_iter().map(|level| run_at(level.1, job)).collect()
}

#[inline(always)]
fn run_at<J: Job>(level: Level, job: J) -> J::Output {
    #[inline(never)]
    fn scalar<J: Job>(job: J) -> J::Output {
        job.run(Scalar)
    }
    // SAFETY: a level comes only from `available`, which has detected these very features.
    match level {
        Level::Scalar => scalar(job),
        #[cfg(target_arch = "x86_64")]
        Level::Avx2 => unsafe { x86::avx2(job) },
        #[cfg(target_arch = "x86_64")]
        Level::Avx512 => unsafe { x86::avx512(job) },
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{Isa, Job};

    #[derive(Clone, Copy)]
    struct Avx2;

    #[derive(Clone, Copy)]
    struct Avx512;

    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    pub(super) fn avx2<J: Job>(job: J) -> J::Output {
        job.run(Avx2)
    }

    #[target_feature(enable = "avx512f,avx512vl,avx512dq,avx512bw,bmi1,bmi2,lzcnt,popcnt")]
    pub(super) fn avx512<J: Job>(job: J) -> J::Output {
        job.run(Avx512)
    }

    impl Isa for Avx2 {
        #[inline(always)]
        fn zero_lanes(self, lanes: [u64; 8]) -> u8 {
            // SAFETY: `self` is made only in `avx2`, and any bits are a valid vector.
            unsafe {
                let [low, high] = transmute::<[u64; 8], [__m256i; 2]>(lanes);
                let low = _mm256_cmpeq_epi64(low, _mm256_setzero_si256());
                let high = _mm256_cmpeq_epi64(high, _mm256_setzero_si256());
                (_mm256_movemask_pd(_mm256_castsi256_pd(low))
                    | _mm256_movemask_pd(_mm256_castsi256_pd(high)) << 4) as u8
            }
        }
    }

    impl Isa for Avx512 {
        #[inline(always)]
        fn zero_lanes(self, lanes: [u64; 8]) -> u8 {
            // SAFETY: `self` is made only in `avx512`, and any bits are a valid vector.
            unsafe {
                let lanes = transmute::<[u64; 8], __m512i>(lanes);
                _mm512_testn_epi64_mask(lanes, lanes)
            }
        }
    }
}
