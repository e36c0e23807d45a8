//! Lehmer's greatest common divisor. `num-bigint` removes one bit per step, which on the
//! thousand-digit entries of a large table takes longer than solving for them.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::Rational;

pub(super) fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (mut a, mut b) = (a.abs(), b.abs());
    if a < b {
        (a, b) = (b, a);
    }
    while !b.is_zero() {
        if let (Some(a), Some(b)) = (a.to_u64(), b.to_u64()) {
            return a.gcd(&b).into();
        }
        let shift = a.bits().saturating_sub(62);
        let leading = |n: &BigInt| (n >> shift).to_i64().expect("62 bits fit");
        (a, b) = match cofactors(leading(&a), leading(&b)) {
            [_, 0, _, _] => (b.clone(), a % b),
            [p, q, r, s] => (&a * p + &b * q, a * r + b * s),
        };
    }
    a
}

/// Runs Euclid's steps on leading digits for as long as they must agree with the full numbers'.
fn cofactors(mut a: i64, mut b: i64) -> [i64; 4] {
    let [mut p, mut q, mut r, mut s] = [1, 0, 0, 1];
    while b + r != 0 && b + s != 0 {
        let quotient = (a + p) / (b + r);
        if quotient != (a + q) / (b + s) {
            break;
        }
        [p, q, r, s] = [r, s, p - quotient * r, q - quotient * s];
        (a, b) = (b, a - quotient * b);
    }
    [p, q, r, s]
}

/// The fraction in lowest terms. The denominator must be positive.
pub(crate) fn reduced(numerator: &BigInt, denominator: &BigInt) -> Rational {
    let common = gcd(numerator, denominator);
    Rational::new_raw(numerator / &common, denominator / &common)
}

/// As [`reduced`], for many numerators. Whatever cancels from any of them divides their product,
/// so one long division of that by the denominator leaves only short ones for each entry.
pub(crate) fn all_reduced(numerators: &[BigInt], denominator: &BigInt) -> Vec<Rational> {
    let shared = numerators.iter().fold(denominator.clone(), |shared, n| gcd(&shared, n));
    let denominator = denominator / &shared;
    let numerators: Vec<_> = numerators.iter().map(|n| n / &shared).collect();
    let factors = numerators.iter().filter(|n| !n.is_zero());
    let cancels =
        gcd(&factors.fold(BigInt::from(1), |product, n| product * n % &denominator), &denominator);
    let reduce = |n: &BigInt| {
        let common = gcd(n, if n.is_zero() { &denominator } else { &cancels });
        Rational::new_raw(n / &common, &denominator / &common)
    };
    numerators.iter().map(reduce).collect()
}

#[test]
fn agrees_with_the_binary_algorithm() {
    let mut x = BigInt::from(7);
    for step in 1..120u32 {
        x = x * 0x9E37_79B9_7F4A_7C15_u64 + step;
        let (a, b) = (&x * (&x % 1_000_003_u32), -&x * BigInt::from(step).pow(step) + step % 3);
        assert_eq!(gcd(&a, &b), a.gcd(&b));
    }
}
