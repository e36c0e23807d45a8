//! The only place where an exact number is rounded: as it is printed.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::Rational;

/// The nearest whole number to |x|·2^shift, ties to even.
fn scaled_magnitude(x: &Rational, shift: i64) -> BigInt {
    let numerator = x.numer().abs() << shift.max(0);
    let denominator = x.denom() << (-shift).max(0);
    let (floor, remainder) = numerator.div_rem(&denominator);
    let twice = remainder << 1;
    let up = twice > denominator || (twice == denominator && floor.is_odd());
    floor + u8::from(up)
}

/// The bits of the IEEE 754 number nearest to |x|. Too large a value gives infinity.
fn magnitude_bits(x: &Rational, fraction_bits: i64, bias: i64) -> u64 {
    if x.is_zero() {
        return 0;
    }
    let guess = x.numer().bits() as i64 - x.denom().bits() as i64;
    let below = (x.numer().abs() << (-guess).max(0)) < (x.denom() << guess.max(0));
    let exponent = (guess - i64::from(below)).max(1 - bias);
    if exponent > bias {
        return ((2 * bias + 1) as u64) << fraction_bits;
    }
    let significand = scaled_magnitude(x, fraction_bits - exponent).to_u64().expect("54 bits fit");
    // Adding lets the hidden bit, or a carry out of the significand, raise the exponent.
    (((exponent + bias - 1) as u64) << fraction_bits) + significand
}

fn sign(x: &Rational) -> &'static str {
    if x.is_negative() { "-" } else { "" }
}

/// The shortest literal that reads back as the `f32` nearest to `x`.
pub(crate) fn single(x: &Rational) -> String {
    format!("{}{:?}", sign(x), f32::from_bits(magnitude_bits(x, 23, 127) as u32))
}

/// The shortest literal that reads back as the `f64` nearest to `x`.
pub(crate) fn double(x: &Rational) -> String {
    format!("{}{:?}", sign(x), f64::from_bits(magnitude_bits(x, 52, 1023)))
}

/// `x` to `places` decimals (at least one), the last one rounded.
pub(crate) fn decimal(x: &Rational, places: usize) -> String {
    let scaled =
        Rational::new_raw(x.numer() * BigInt::from(10).pow(places as u32), x.denom().clone());
    let digits = format!("{:0>width$}", scaled_magnitude(&scaled, 0), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!("{}{whole}.{fraction}", sign(x))
}

/// The whole number nearest to x·2^shift.
pub(crate) fn fixed(x: &Rational, shift: u32) -> BigInt {
    scaled_magnitude(x, shift.into()) * x.numer().signum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exact::ratio;

    #[test]
    fn agrees_with_ieee_division() {
        for n in (-4000..4000).step_by(7).filter(|&n| n != 0) {
            for d in [1, 3, 1440, 16_777_213] {
                assert_eq!(single(&ratio(n, d)).parse(), Ok(n as f32 / d as f32));
                assert_eq!(double(&ratio(n, d)).parse(), Ok(n as f64 / d as f64));
            }
        }
    }

    #[test]
    fn rounds_once_and_ties_to_even() {
        let power = |n: i32| ratio(2, 1).pow(n);
        let tie = power(0) + power(-24);
        assert_eq!(single(&tie), "1.0");
        // Through an f64 this would become the tie, and round down.
        assert_eq!(single(&(tie + power(-80))), "1.0000001");
        assert_eq!(single(&(power(1) - power(-30))), "2.0");
        assert_eq!(single(&power(-149)), "1e-45");
        assert_eq!(single(&power(-150)), "0.0");
        assert_eq!(single(&power(128)), "inf");
        assert_eq!(decimal(&ratio(-2, 3), 4), "-0.6667");
    }
}
