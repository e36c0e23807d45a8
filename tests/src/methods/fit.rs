//! Interpolation, and Shi (2005).

use std::f64::consts::{FRAC_PI_2, PI};

use fastrand::Rng;
use splinestitch::fit::{self, Options, Spacing};
use splinestitch::{Curve, Error, Knots, NurbsCurve, Surface, Workspace};

use super::{plenty, room};
use crate::support::{assert_near, distance, steps, uniform};

const HALF_CIRCLE: [[f64; 2]; 3] = [[-1.0, 0.0], [0.0, 1.0], [1.0, 0.0]];

fn published() -> Options<f64> {
    let mut options = Options::default();
    options.published = true;
    options
}

/// A span's length by Simpson's rule on `panels` panels.
fn simpson<const D: usize>(curve: &impl Curve<f64, D>, span: usize, panels: usize) -> f64 {
    let speed = |i: usize| {
        distance(
            curve.derivative(span as f64 + i as f64 / (2 * panels) as f64, 1).unwrap(),
            [0.0; D],
        )
    };
    (0..panels).map(|i| speed(2 * i) + 4.0 * speed(2 * i + 1) + speed(2 * i + 2)).sum::<f64>()
        / (6 * panels) as f64
}

#[track_caller]
fn assert_mirrored(curve: &NurbsCurve<'_, f64, 2>, left: [[f64; 2]; 3], tolerance: f64) {
    let expected =
        [left[0], left[1], left[2], [-left[1][0], left[1][1]], [-left[0][0], left[0][1]]];
    curve
        .points()
        .as_flattened()
        .iter()
        .zip(expected.as_flattened())
        .for_each(|(a, b)| assert_near(*a, *b, tolerance));
}

#[test]
fn as_published_it_gives_the_papers_semicircle_and_four_lengths() {
    let curve =
        fit::with_lengths(&HALF_CIRCLE, &[FRAC_PI_2; 2], &published(), room(3 * 15 * 17, 5))
            .unwrap();
    assert_mirrored(&curve, [[-1.74, -2.81507], [-1.1074, 0.311528], [-7.1e-6, 1.41913]], 1e-3);
    assert_mirrored(&curve, [[-1.73936, -2.81496], [-1.10748, 0.31149], [0.0, 1.41917]], 1e-5);
    assert_near(FRAC_PI_2 - simpson(&curve, 0, 500), 3.1e-3, 0.05e-3);
    for total in [3.0, PI, 3.3, 3.5] {
        let curve =
            fit::with_lengths(&HALF_CIRCLE, &[total / 2.0; 2], &published(), plenty()).unwrap();
        (0..2).for_each(|span| assert_near(simpson(&curve, span, 1), total / 2.0, 1e-7));
    }
}

#[test]
fn by_default_it_finds_the_optimum_with_true_lengths() {
    let curve = fit::with_lengths(
        &HALF_CIRCLE,
        &[FRAC_PI_2; 2],
        &Options::default(),
        room(2 * 15 * 5 + 6, 20),
    )
    .unwrap();
    assert_mirrored(&curve, [[-1.69476, -2.84685], [-1.11969, 0.32077], [0.0, 1.41434]], 1e-5);
    let (mut numbers, mut points) = ([0.0f32; 156], [[0.0; 2]; 20]);
    let near = HALF_CIRCLE.map(|point| point.map(|x| x as f32));
    let single = fit::with_lengths(
        &near,
        &[FRAC_PI_2 as f32; 2],
        &Options::default(),
        Workspace::new(&mut numbers, &mut points),
    )
    .unwrap();
    assert_near(single.points()[2][1].into(), 1.41434, 1e-4);
}

#[test]
fn true_lengths_are_met_to_1e_9_on_helices_noise_and_straight_rows() {
    let mut rng = Rng::with_seed(1);
    for round in 0..36 {
        let (count, slack, noise) = (
            [2, 5, 30][round % 3],
            [1.0, 1.02, 1.2, 1.6][round / 3 % 4],
            [0.0, 0.0, 2.0][round / 12],
        );
        let radius = if round < 12 { 0.0 } else { 10.0 };
        let point = |t: f64| {
            [500.0 + radius * t.cos(), radius * t.sin(), 3.0 * t]
                .map(|x| x + noise * uniform(&mut rng, -1.0, 1.0))
        };
        let near: Vec<_> = (0..count).map(|i| 0.6 * f64::from(i)).map(point).collect();
        let lengths: Vec<_> =
            near.windows(2).map(|pair| slack * distance(pair[0], pair[1])).collect();
        let curve = fit::with_lengths(&near, &lengths, &Options::default(), plenty())
            .unwrap_or_else(|error| panic!("{round}: {error}"));
        for (span, length) in lengths.iter().enumerate() {
            assert_near(simpson(&curve, span, 2000), *length, 1e-9);
        }
        // A zigzag takes up any slack within half a length of the points, and the fit is no worse.
        let misses = (0..)
            .zip(&near)
            .map(|(i, point)| distance(curve.point(f64::from(i)).unwrap(), *point).powi(2));
        assert!(
            misses.sum::<f64>() < lengths.iter().map(|length| (length / 2.0).powi(2)).sum(),
            "{round}"
        );
    }
}

#[test]
fn impossible_fits_are_errors() {
    let attempt = |near: &[[f64; 2]], lengths: &[f64]| {
        fit::with_lengths(near, lengths, &Options::default(), plenty()).unwrap_err()
    };
    assert_eq!(attempt(&HALF_CIRCLE, &[1.4, 2.0]), Error::ImpossibleLength);
    assert_eq!(attempt(&HALF_CIRCLE, &[2.0]), Error::Count);
    assert_eq!(attempt(&HALF_CIRCLE, &[2.0, f64::NAN]), Error::NotFinite);
    assert_eq!(attempt(&[[1.0; 2]; 2], &[2.0]), Error::Degenerate);
    assert_eq!(attempt(&HALF_CIRCLE, &[1e300; 2]), Error::NotConverged);
    assert_eq!(fit::curve(&[[0.0], [1.0], [1.0]], Spacing::Even, plenty()), Err(Error::Degenerate));
    assert_eq!(fit::surface(&[[0.0]; 7], 2, Spacing::Even, plenty()), Err(Error::Count));
}

#[test]
fn interpolation_passes_through_its_points_and_reproduces_cubics() {
    for count in 2..8 {
        let through: Vec<_> = (0..count).map(|i| [(i * i) as f64, (i as f64).sin()]).collect();
        let curve = fit::curve(&through, Spacing::Chords, room(8 * count + 20, count + 2)).unwrap();
        assert!(
            (0..count)
                .all(|i| distance(curve.point(curve.span_start(i)).unwrap(), through[i]) < 1e-13)
        );
    }
    let bicubic = |u: f64, v: f64| [u, v, (u * u * u - u) * (v * v * v + 2.0 * v * v)];
    let grid: Vec<_> =
        steps(0.0, 1.0, 4).flat_map(|u| steps(0.0, 1.0, 6).map(move |v| bicubic(u, v))).collect();
    let surface = fit::surface(&grid, 7, Spacing::Even, room(8 * 12 + 26, 63)).unwrap();
    assert!(distance(surface.point([0.07, 0.9]).unwrap(), bicubic(0.07, 0.9)) < 1e-14);
}

#[test]
fn resampling_trims_clamps_and_raises_without_changing_the_shape() {
    let points = [0.0, 3.0, -1.0, 4.0, 2.0, 2.5].map(|x| [x]);
    let source = NurbsCurve::new(Knots::uniform(2, 6).unwrap(), &points).unwrap();
    let knots = [0.5, 0.5, 0.5, 0.5, 1.0, 1.0, 2.0, 2.0, 2.5, 3.0, 3.0, 3.0, 3.0];
    let same = fit::resample_curve(&source, Knots::new(3, &knots).unwrap(), room(63, 9)).unwrap();
    steps(0.5, 3.0, 50)
        .for_each(|t| assert_near(same.point(t).unwrap()[0], source.point(t).unwrap()[0], 1e-14));
}
