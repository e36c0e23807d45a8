//! The built-in kernels against the exact tables.

use std::array::from_fn;

use fastrand::Rng;
use num_rational::BigRational as Q;
use num_traits::{Signed, ToPrimitive};
use splinestitch::{Error, FixedTable, tables::*};

use super::{applied, applied_fixed, solve, whole};

fn exact_product(row: &[Q], values: &[Q]) -> Q {
    row.iter().zip(values).map(|(c, p)| c * p).sum()
}

fn check<S: FixedTable<C, R>, const C: usize, const R: usize>(name: &str) {
    let (table, mut rng) = (solve(name), Rng::with_seed(3));
    for (i, row) in table.rows().iter().enumerate() {
        assert!(row.iter().zip(S::EXACT[i]).all(|(c, text)| c.to_string() == text));
        assert!(row.iter().zip(S::F64[i]).all(|(c, x)| c.to_f64() == Some(x)));
        let weights = S::I32[i]
            .iter()
            .zip(S::POSITIONS)
            .map(|(&c, position)| i64::from(c) * i64::from(position));
        assert_eq!(weights.sum::<i64>(), 1 << S::SHIFT);
    }
    for round in 0..60 {
        let offset = [0.0, 2000.0, -3e5][round % 3];
        let inputs: [f32; C] =
            from_fn(|j| rng.f32() * 10.0 + if S::POSITIONS[j] { offset } else { 0.0 });
        let (results, exact) = (
            applied::<S, _, _, _, _>(&inputs.map(|x| [x])).unwrap(),
            inputs.map(|x| Q::from_float(x).unwrap()),
        );
        for (row, [found]) in table.rows().iter().zip(results) {
            let error = (Q::from_float(found).unwrap() - exact_product(row, &exact))
                .abs()
                .to_f64()
                .unwrap();
            assert!(
                error
                    <= (f64::from(found.abs()) + S::ROUNDING.unwrap() * 10.0) / f64::from(1 << 24)
            );
        }

        // Inputs at the corners of the range are where a sum would overflow.
        let spread = S::RANGE as i32 >> (round % 4 * 3);
        let inputs: [i32; C] =
            from_fn(|_| if round % 5 < 3 { spread * rng.i32(0..2) } else { rng.i32(0..=spread) });
        let exact: Vec<_> = table
            .rows()
            .iter()
            .map(|row| exact_product(row, &inputs.map(|x| whole(x.into()))))
            .collect();
        match applied_fixed::<S, _, _, _>(&inputs.map(|x| [x])) {
            Ok(results) => {
                for (i, [found]) in results.into_iter().enumerate() {
                    assert!((whole(found.into()) - &exact[i]).abs() <= whole(S::ERROR.into()));
                    let sum: i128 = S::I32[i]
                        .iter()
                        .zip(inputs)
                        .map(|(&c, p)| i128::from(c) * i128::from(p))
                        .sum();
                    assert_eq!(i128::from(found), (sum + (1 << (S::SHIFT - 1))) >> S::SHIFT);
                }
            }
            Err(_) => assert!(
                exact.iter().any(|b| b.abs() > whole(i64::from(i32::MAX) - i64::from(S::ERROR)))
            ),
        }
    }
    for j in 0..C {
        for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX] {
            assert_eq!(
                applied::<S, _, _, _, _>(&from_fn(|i| [1.0, if i == j { bad } else { 0.0 }])),
                Err(Error::NotFinite)
            );
        }
        for far in [S::RANGE as i32 + 1, i32::MIN] {
            assert_eq!(
                applied_fixed::<S, _, _, _>(&from_fn(|i| [1, if i == j { far } else { 0 }])),
                Err(Error::OutOfRange)
            );
        }
    }
}

#[test]
fn every_kernel_keeps_its_stated_bound_and_refuses_bad_input() {
    check::<Hermite, 5, 5>("hermite");
    check::<Merge4Printed, 10, 8>("merge4-printed");
    check::<Merge4, 10, 8>("merge4");
    check::<Merge4Fit, 10, 8>("merge4-fit");
    check::<Merge4Fair, 10, 8>("merge4-fair");
    check::<Merge8, 10, 12>("merge8");
    check::<Merge8Fair, 10, 12>("merge8-fair");
    check::<Merge8Optimal, 10, 12>("merge8-optimal");
    check::<Splice8, 10, 12>("splice8");
}

#[test]
fn fixed_point_moves_exactly_with_the_part_up_to_the_ends_of_i32() {
    let near = [3, 70, 500, 900, 1000, 600, 700, 750, 990, 20].map(|x| [x]);
    for shift in [i32::MAX - 2000, i32::MIN + 2000] {
        let moved = |[x]: [i32; 1]| [x + shift];
        assert_eq!(
            applied_fixed::<Merge8, _, _, _>(&near.map(moved)),
            applied_fixed::<Merge8, _, _, _>(&near).map(|b| b.map(moved))
        );
    }
    // The first row weighs the seventh point negatively, which takes it past i32::MAX.
    let edge = from_fn(|j| [i32::MAX - 1000 * i32::from(j == 6)]);
    assert_eq!(applied_fixed::<Merge8, _, _, _>(&edge), Err(Error::OutOfRange));
    assert_eq!(applied::<Merge8, _, _, _, _>(&[[0.0f64; 0]; 10]), Ok([[]; 12]));
}
