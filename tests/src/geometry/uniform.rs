//! Segments, splines, patches and arcs.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use splinestitch::{Arc, Curve, Error, Patch, Segment, Spline, Surface};

use crate::support::{assert_near, distance, steps};

const XY: [[f64; 3]; 2] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

#[test]
fn a_twisted_cubic_has_its_derivatives_and_curvature() {
    let bezier = [[0.0; 3], [1.0 / 3.0, 0.0, 0.0], [2.0 / 3.0, 1.0 / 3.0, 0.0], [1.0; 3]];
    let cubic = Segment::from_bezier(bezier).unwrap();
    for t in steps(0.0, 1.0, 10) {
        let jet = [
            [t, t * t, t * t * t],
            [1.0, 2.0 * t, 3.0 * t * t],
            [0.0, 2.0, 6.0 * t],
            [0.0, 0.0, 6.0],
            [0.0; 3],
        ];
        for (order, expected) in jet.into_iter().enumerate() {
            assert!(distance(cubic.derivative(t, order).unwrap(), expected) < 1e-13);
        }
        let curvature =
            2.0 * (9.0 * t.powi(4) + 9.0 * t * t + 1.0).sqrt() / distance(jet[1], [0.0; 3]).powi(3);
        assert_near(cubic.curvature(t).unwrap(), curvature, 1e-13);
    }
    let back = cubic.to_bezier().next().unwrap();
    assert!(back.into_iter().zip(bezier).all(|(a, b)| distance(a, b) < 1e-14));
}

#[test]
fn bezier_spans_are_the_same_curve() {
    let spline =
        Spline::<f64, 2, 11, 8>::new(from_fn(|i| [(i as f64).powi(2).sin(), i as f64])).unwrap();
    assert_eq!(spline.to_bezier().len(), 4);
    for (span, points) in spline.to_bezier().enumerate() {
        let mut points = points.to_vec();
        while points.len() > 1 {
            points = points
                .windows(2)
                .map(|pair| from_fn(|x| 0.7 * pair[0][x] + 0.3 * pair[1][x]))
                .collect();
        }
        assert!(distance(points[0], spline.point(span as f64 + 0.3).unwrap()) < 1e-14);
    }
}

#[test]
fn length_passes_a_cusp_and_a_turning_point() {
    // (t², t³) for t from −1 to 2.
    let cusp = Segment::from_bezier([[1.0, -1.0], [-1.0, 2.0], [0.0, -4.0], [4.0, 8.0]]).unwrap();
    let from_tip = |t: f64| ((4.0 + 9.0 * t * t).powf(1.5) - 8.0) / 27.0;
    assert_near(cusp.length(0.0, 1.0).unwrap(), from_tip(1.0) + from_tip(2.0), 1e-11);
    assert_near(cusp.length(1.0, 2.0 / 3.0).unwrap(), from_tip(2.0) - from_tip(1.0), 1e-12);
    let there_and_back = Segment::from_bezier([[0.0f32], [2.0], [0.0]]).unwrap();
    assert_near(there_and_back.length(0.0, 1.0).unwrap().into(), 2.0, 1e-6);
    assert_eq!(there_and_back.curvature(0.5), Err(Error::Degenerate));
}

#[test]
fn a_helix_in_a_tilted_plane_has_its_length_and_curvature() {
    let plane = [[3.0, 4.0, 0.0], [1.5, 2.0, 2.0]];
    let helix = Arc::new([3.0, 4.0, 0.0], [7.0, 1.0, 0.0], [0.0; 3], plane, 2).unwrap();
    let pitch = 5.0 / (2.0 * TAU);
    assert_near(helix.length(0.0, 1.0).unwrap(), 2.0 * TAU * pitch.hypot(5.0), 1e-12);
    assert_near(helix.curvature(0.3).unwrap(), 5.0 / (25.0 + pitch * pitch), 1e-14);
    assert!(distance(helix.point(0.125).unwrap(), [0.5, -0.375, 5.0]) < 1e-13);
}

#[test]
fn a_spirals_derivatives_are_the_slopes_of_the_lower_ones() {
    let spiral = Arc::new([2.0, 0.0, 0.0], [0.0, 3.0, 1.0], [0.0; 3], XY, -1).unwrap();
    assert_near(spiral.sweep(), 1.5 * PI, 1e-15);
    assert!(distance(spiral.point(1.0 - 1e-15).unwrap(), [0.0, 3.0, 1.0]) < 1e-13);
    for order in 0..3 {
        let [before, after] =
            [0.4 - 1e-6, 0.4 + 1e-6].map(|t| spiral.derivative(t, order).unwrap());
        let slope: [f64; 3] = from_fn(|x| (after[x] - before[x]) / 2e-6);
        assert!(distance(slope, spiral.derivative(0.4, order + 1).unwrap()) < 1e-6);
    }
}

#[test]
fn an_arcs_segment_keeps_its_stated_error() {
    for angle in steps(0.05, PI, 40) {
        let arc =
            Arc::new([7.0, 0.0, 0.0], [7.0 * angle.cos(), 7.0 * angle.sin(), 0.0], [0.0; 3], XY, 1)
                .unwrap();
        let segment = Segment::arc(&arc).unwrap();
        let gaps = steps(0.0, 1.0, 100)
            .map(|t| distance(segment.point(t).unwrap(), arc.point(t).unwrap()));
        assert!(gaps.fold(0.0, f64::max) <= 7.0 * angle.powi(5) / 13_000.0);
    }
}

#[test]
fn a_saddle_has_its_partial_derivatives_and_normal() {
    // z = x·y, with x = u and y = v at a quartic's control points i − 3/2.
    let point = |x: f64, y: f64| [x, y, x * y];
    let saddle =
        Patch::<f64, 3, 6, 7>::new(from_fn(|i| from_fn(|j| point(i as f64 - 1.5, j as f64 - 1.5))))
            .unwrap();
    let (u, v) = (1.25, 2.5);
    assert_eq!(saddle.domain(), [[0.0, 2.0], [0.0, 3.0]]);
    for (orders, expected) in [
        ([0, 0], point(u, v)),
        ([1, 0], [1.0, 0.0, v]),
        ([0, 1], [0.0, 1.0, u]),
        ([1, 1], [0.0, 0.0, 1.0]),
        ([2, 0], [0.0; 3]),
    ] {
        assert!(distance(saddle.derivative([u, v], orders).unwrap(), expected) < 1e-14);
    }
    let length = (1.0 + u * u + v * v).sqrt();
    assert!(distance(saddle.normal([u, v]).unwrap(), [-v, -u, 1.0].map(|x| x / length)) < 1e-14);
}

#[test]
fn bad_input_gets_a_typed_error() {
    let line = Segment::line([0.0f32], [1.0]).unwrap();
    assert_eq!(line.point(f32::NAN), Err(Error::NotFinite));
    assert_eq!(line.point(1.001), Err(Error::OutOfRange));
    assert_eq!(line.point(1.0 + f32::EPSILON), line.point(1.0));
    assert_eq!(line.derivative(0.5, usize::MAX), Ok([0.0]));
    assert_eq!(Segment::line([2.0f32], [2.0]), Err(Error::Degenerate));
    assert_eq!(Segment::line([0.0], [f64::INFINITY]), Err(Error::NotFinite));
    let (x, y) = ([1.0, 0.0, 0.0], [0.0, 1.0, 0.0]);
    assert_eq!(Arc::new(x, y, x, XY, 1), Err(Error::Degenerate));
    assert_eq!(Arc::new(x, y, [0.0; 3], [x, x], 1), Err(Error::Degenerate));
    assert_eq!(Arc::new(x, y, [0.0; 3], XY, 0), Err(Error::Degenerate));
    assert_eq!(Arc::new(x, y, [f64::NAN; 3], XY, 1), Err(Error::NotFinite));
    assert_eq!(Segment::arc(&Arc::new(x, x, [0.0; 3], XY, 1).unwrap()), Err(Error::OutOfRange));
    let string = Patch::<f64, 3, 5, 5>::new(from_fn(|i| from_fn(|j| [(i + j) as f64; 3]))).unwrap();
    assert_eq!(string.normal([0.5, 0.5]), Err(Error::Degenerate));
}
