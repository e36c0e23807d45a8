//! Reads numbers exactly, from their text: 0.2 is 1/5, never the nearest float.

use num_bigint::BigInt;
use num_traits::Zero;

use crate::exact::Rational;

/// The most digits on either side of a fraction bar, and the largest power of ten.
const MAX_DIGITS: usize = 20;

/// Reads `3`, `-0.25`, `1e-3` or `7/2`.
pub(super) fn parse(text: &str) -> Result<Rational, String> {
    let Some((top, bottom)) = text.split_once('/') else {
        return decimal(text.trim());
    };
    let (top, bottom) = (decimal(top.trim())?, decimal(bottom.trim())?);
    if bottom.is_zero() { Err("the denominator is zero".into()) } else { Ok(top / bottom) }
}

fn decimal(text: &str) -> Result<Rational, String> {
    let malformed = || "expected an exact number such as 3, 0.2 or \"7/2\"".to_string();
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = [whole, fraction].concat();
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(malformed());
    }
    if digits.len() > MAX_DIGITS {
        return Err(format!("this number has {} digits; the limit is {MAX_DIGITS}", digits.len()));
    }
    let exponent: BigInt = exponent.parse().map_err(|_| malformed())?;
    let exponent = i32::try_from(exponent).ok().filter(|e| e.unsigned_abs() as usize <= MAX_DIGITS);
    let exponent =
        exponent.ok_or(format!("this exponent passes the limit of ±{MAX_DIGITS} digits"))?;
    let digits: BigInt = digits.parse().map_err(|_| malformed())?;
    let value = crate::exact::whole(10).pow(exponent - fraction.len() as i32) * digits;
    Ok(if mantissa.starts_with('-') { -value } else { value })
}
