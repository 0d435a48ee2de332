//! 256 trials side by side, one in each bit.
//!
//! Its code is plain arithmetic on four `u64`. It is compiled twice, once with AVX2 allowed, so
//! the two paths give the same bits by construction.

use std::ops::{BitAnd, BitOr, BitXor, Not};

pub const LANES: usize = 256;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(32))]
pub struct Word(pub [u64; 4]);

impl Word {
    pub const NONE: Self = Self([0; 4]);
    pub const ALL: Self = Self([u64::MAX; 4]);

    #[inline(always)]
    pub fn zip(self, other: Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        let (Self(a), Self(b)) = (self, other);
        Self([combine(a[0], b[0]), combine(a[1], b[1]), combine(a[2], b[2]), combine(a[3], b[3])])
    }

    /// The lanes below `count`.
    pub fn first(count: usize) -> Self {
        let part = |start: usize| ((1u128 << count.saturating_sub(start).min(64)) - 1) as u64;
        Self([0, 64, 128, 192].map(part))
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.0[0] | self.0[1] | self.0[2] | self.0[3] != 0
    }

    #[inline(always)]
    pub fn count(self) -> u64 {
        self.0.iter().map(|part| u64::from(part.count_ones())).sum()
    }

    #[inline(always)]
    pub fn has(&self, lane: usize) -> bool {
        self.0[lane / 64 % 4] >> (lane % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn insert(&mut self, lane: usize) {
        self.0[lane / 64 % 4] |= 1 << (lane % 64);
    }

    #[inline(always)]
    pub fn remove(&mut self, lane: usize) {
        self.0[lane / 64 % 4] &= !(1 << (lane % 64));
    }

    #[inline(always)]
    pub fn for_each_lane(self, mut visit: impl FnMut(usize)) {
        for (index, mut part) in self.0.into_iter().enumerate() {
            while part != 0 {
                visit(index * 64 + part.trailing_zeros() as usize % 64);
                part &= part - 1;
            }
        }
    }
}

macro_rules! bitwise {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Word {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, u64::$method)
            }
        }
    )*};
}
bitwise!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl Not for Word {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::ALL
    }
}

/// Set it to anything to run the portable code on a processor that has AVX2.
#[cfg(target_arch = "x86_64")]
const PORTABLE_VARIABLE: &str = "FIBERCUT_PORTABLE";

#[cfg(target_arch = "x86_64")]
pub fn has_wide_vectors() -> bool {
    static FOUND: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
        std::env::var_os(PORTABLE_VARIABLE).is_none()
            && is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("popcnt")
    });
    *FOUND
}

/// Runs a kernel with the widest vectors that the processor has. Only code that is inlined into
/// the kernel gains by it.
#[inline]
pub fn vectorised<T>(kernel: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi1,popcnt")]
        fn wide<T>(kernel: impl FnOnce() -> T) -> T {
            kernel()
        }
        if has_wide_vectors() {
            // SAFETY: `wide` is safe code that needs these three features, which were just found.
            #[allow(unsafe_code)]
            return unsafe { wide(kernel) };
        }
    }
    kernel()
}
