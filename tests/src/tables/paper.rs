//! The numbers printed by Szilvási-Nagy and Béla (2013), and errors computed with SymPy.

use std::f64::consts::FRAC_PI_3;

use num_rational::BigRational;
use splinestitch::{Curve, Segment, Stitch, Table, tables::*};

use super::{solve, whole};
use crate::support::{assert_near, distance, steps};

/// b0 to b7, on p10 … p14, p20 … p24.
const MERGE: [&str; 8] = [
    "1.07083 2.0166 -4.2305 3.7694 1.4069 -0.0090 -0.6500 -1.8236 -0.5416 -0.0090",
    "-0.01527 0.5944 1.0083 -0.9638 -0.3236 0.0020 0.1500 0.4208 0.1250 0.0020",
    "0.0090 0.2055 0.2930 0.7444 0.2145 -0.0013 -0.1000 -0.2805 -0.0833 -0.0013",
    "-0.0020 0.1833 0.9152 -0.3555 -0.2076 0.0013 0.1000 0.2805 0.0833 0.0013",
    "0.0013 -0.1222 0.0750 1.4361 0.3097 -0.0020 -0.1500 -0.4208 -0.1250 -0.0020",
    "-0.0013 0.1222 -0.1861 -1.6305 -0.3375 0.0090 0.6500 1.8236 0.5416 0.0090",
    "0.0020 -0.1833 0.3069 2.4944 0.5131 -0.01527 -0.8500 -1.3361 0.0833 -0.01527",
    "-0.0090 0.7944 -1.4041 -10.9388 -2.2423 0.0708 3.3500 6.0583 4.2500 1.0708",
];

/// p0 to p4, on pe, ps, pm, te, ts.
const ONE_SEGMENT: [&str; 5] = [
    "-30.1667 -46.1667 77.3333 6.33333 -16.3333",
    "7.83333 11.8333 -18.6667 -1.66667 2.66667",
    "-6.16667 -6.16667 13.3333 1.33333 -1.33333",
    "11.8333 7.83333 -18.6667 -2.66667 1.66667",
    "-46.1667 -30.1667 77.3333 16.3333 -6.3333",
];

/// A printed decimal and an exact value, both in units of the last printed digit.
fn in_last_digits(printed: &str, exact: &BigRational) -> (BigRational, BigRational) {
    let places = printed.split_once('.').unwrap().1.len();
    (whole(printed.replace('.', "").parse().unwrap()), exact * whole(10).pow(places as i32))
}

#[test]
fn all_80_merge_decimals_are_the_exact_values_truncated() {
    let table = solve("merge4-printed");
    let pairs = MERGE.iter().flat_map(|row| row.split(' ')).zip(table.rows().concat());
    assert_eq!(pairs.clone().count(), 80);
    for (text, exact) in pairs {
        let (printed, scaled) = in_last_digits(text, &exact);
        assert_eq!(printed, scaled.trunc(), "{text} against {exact}");
        assert!((exact * whole(1440)).is_integer());
    }
}

#[test]
fn all_25_one_segment_decimals_are_the_exact_values_rounded() {
    let table = solve("hermite");
    let in_printed_order = table.rows().iter().flat_map(|row| [2, 0, 1, 4, 3].map(|j| &row[j]));
    let pairs = ONE_SEGMENT.iter().flat_map(|row| row.split(' ')).zip(in_printed_order);
    assert_eq!(pairs.clone().count(), 25);
    for (text, exact) in pairs {
        let (printed, scaled) = in_last_digits(text, exact);
        assert_eq!(printed, scaled.round(), "{text} against {exact}");
    }
}

/// The arc of length π/3 that passes the origin along x, before or after it.
fn arc(radius: f64, after: bool) -> Segment<f64, 2> {
    let angle = |t: f64| (t - f64::from(!after)) * FRAC_PI_3 / radius;
    let point = |t| [radius * angle(t).sin(), radius * (1.0 - angle(t).cos())];
    let tangent = |t| [FRAC_PI_3 * angle(t).cos(), FRAC_PI_3 * angle(t).sin()];
    Segment::hermite([0.0, 0.5, 1.0].map(point), [0.0, 1.0].map(tangent)).unwrap()
}

fn check_errors<S: Stitch<5, 2, 10, N> + Table<10, N>, const N: usize>(
    expected: [f64; 4],
    gain: f64,
) {
    let line = |a, b| Segment::line(a, b).unwrap();
    let cases = [
        [line([-1.0, 0.0], [0.0; 2]), line([0.0; 2], [1.0, 0.0])],
        [arc(1.0, false), arc(1.0, true)],
        [arc(1.0, false), arc(3.0, true)],
        [line([-1.0, 0.0], [0.0; 2]), line([0.0; 2], [0.0, 1.0])],
    ];
    for (segments, expected) in cases.iter().zip(expected) {
        let found = S::deviation(segments, &S::stitch(segments).unwrap()).unwrap().integral;
        if expected == 0.0 {
            assert!(found < 1e-27, "{found}");
        } else {
            assert_eq!(format!("{found:.2e}"), format!("{expected:.2e}"));
        }
    }
    let sums = S::F64.iter().map(|row| row.iter().map(|c| c.abs()).sum());
    assert_near(sums.fold(0.0, f64::max), gain, 0.005);
}

#[test]
fn the_integrated_errors_and_gains_agree_to_three_digits() {
    check_errors::<Merge4Printed, 8>([0.0492, 0.0481, 0.0506, 0.0999], 30.19);
    check_errors::<Merge4, 8>([0.0, 2.30e-8, 2.90e-5, 0.00694], 17.83);
    check_errors::<Merge4Fit, 8>([0.0, 2.07e-8, 2.57e-5, 0.00694], 15.64);
    check_errors::<Merge4Fair, 8>([0.0, 2.52e-4, 2.37e-4, 0.0150], 3.90);
    check_errors::<Merge8, 12>([0.0, 3.23e-9, 4.56e-6, 0.00416], 2.44);
    check_errors::<Merge8Fair, 12>([0.0, 1.48e-5, 1.50e-5, 0.00425], 2.94);
    check_errors::<Merge8Optimal, 12>([0.0, 1.58e-10, 1.40e-7, 0.000617], 3.17);
    check_errors::<Splice8, 12>([0.0, 2.27e-10, 1.85e-7, 0.000820], 1.96);
}

#[test]
fn one_segment_misses_a_sixth_of_the_unit_circle_by_far_more_than_the_papers_1e_28() {
    let segment = arc(1.0, true);
    let circle = |t: f64| [(t * FRAC_PI_3).sin(), 1.0 - (t * FRAC_PI_3).cos()];
    let squares =
        steps(0.0, 1.0, 1000).map(|t| distance(segment.point(t).unwrap(), circle(t)).powi(2));
    assert_near(squares.sum::<f64>() / 1000.0, 3.87e-9, 0.005e-9);
}

#[test]
fn a_gap_is_bridged_at_the_mean_of_the_ends_and_of_their_tangents() {
    let segments = [
        Segment::line([0.0, 0.0], [4.0, 0.0]).unwrap(),
        Segment::line([5.0, 1.0], [5.0, 9.0]).unwrap(),
    ];
    let spline = Merge8::stitch(&segments).unwrap();
    assert!(distance(spline.point(4.0).unwrap(), [4.5, 0.5]) < 1e-13);
    assert!(distance(spline.derivative(4.0, 1).unwrap(), [0.5, 1.0]) < 1e-13);
}
