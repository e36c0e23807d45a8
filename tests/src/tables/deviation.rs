//! Stitched curves and patches, and their deviation, against dense sampling.

use std::array::from_fn;

use fastrand::Rng;
use splinestitch::{Arc, Curve, Patch, Segment, Spline, Stitch, Surface, tables::*};

use crate::support::{assert_near, distance, steps, uniform};

/// The largest distance over [0, 8], with the first input beside the first half.
fn sampled(gap: impl Fn(usize, f64, f64) -> f64, count: usize) -> f64 {
    let halves = (0..2).flat_map(|k| steps(0.0, 1.0, count).map(move |t| (k, t)));
    halves.map(|(k, t)| gap(k, t, 4.0 * (k as f64 + t))).fold(0.0, f64::max)
}

fn widen<const N: usize>(spline: &Spline<f32, 3, N>) -> Spline<f64, 3, N> {
    Spline::new(spline.points().map(|point| point.map(f64::from))).unwrap()
}

#[test]
fn in_f32_the_bound_holds_and_is_tight_near_and_far_from_the_origin() {
    let mut rng = Rng::with_seed(4);
    for round in 0..300 {
        let (offset, roughness) = ([0.0, 2000.0][round % 2], [1.0, 0.03, 0.0][round % 3]);
        let mut point =
            |x: usize| from_fn(|axis| (offset + (x * axis) as f64 + roughness * rng.f64()) as f32);
        let segments = [0, 1].map(|k| Segment::<f32, 3>::new(from_fn(|i| point(i + k))).unwrap());
        let spline = Merge8::stitch(&segments).unwrap();
        let bound = f64::from(Merge8::deviation(&segments, &spline).unwrap().bound);
        let (inputs, output) = (segments.each_ref().map(widen), widen(&spline));
        let truth =
            sampled(|k, t, s| distance(inputs[k].point(t).unwrap(), output.point(s).unwrap()), 400);
        assert!(truth <= bound && bound <= (1.25 * truth).max(3e-5), "{bound} against {truth}");
    }
}

#[test]
fn patches_stitch_both_ways_with_a_tight_bound_and_the_right_integral() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..4 {
        let nets: [[[[f64; 3]; 5]; 5]; 2] = [0, 1].map(|k| {
            from_fn(|i| from_fn(|j| [i as f64, (j + k) as f64, uniform(&mut rng, -1.0, 1.0)]))
        });
        let patches = nets.map(|net| Patch::<f64, 3, 5, 5>::new(net).unwrap());
        let stitched: Patch<f64, 3, 5, 12> = Merge8::stitch_v(&patches).unwrap();
        let found = Merge8::deviation_v(&patches, &stitched).unwrap();
        let gap = |u: f64, k: usize, t: f64, s: f64| {
            distance(patches[k].point([u, t]).unwrap(), stitched.point([u, s]).unwrap())
        };
        let truth = steps(0.0, 1.0, 40)
            .map(|u| sampled(|k, t, s| gap(u, k, t, s), 160))
            .fold(0.0, f64::max);
        assert!(truth <= found.bound && found.bound <= 1.25 * truth);

        let mut integral = 0.0;
        for (i, j) in (0..50).flat_map(|i| (0..800).map(move |j| (i, j))) {
            let (u, s) = ((f64::from(i) + 0.5) / 50.0, (j as f64 + 0.5) / 100.0);
            integral += gap(u, j / 400, s / 4.0 % 1.0, s).powi(2) / 5000.0;
        }
        assert_near(found.integral / integral, 1.0, 2e-3);

        let turned = nets
            .map(|net| Patch::<f64, 3, 5, 5>::new(from_fn(|i| from_fn(|j| net[j][i]))).unwrap());
        let other: Patch<f64, 3, 12, 5> = Merge8::stitch_u(&turned).unwrap();
        assert_eq!(*other.points(), from_fn(|i| from_fn(|j| stitched.points()[j][i])));
        assert_eq!(Merge8::deviation_u(&turned, &other), Ok(found));
    }
}

/// The figure stated in the manual: building, stitching and evaluating in `f32`, in millimetres.
#[test]
fn two_metres_from_the_origin_f32_stays_within_0_4_microns_of_f64() {
    let (mut rng, mut worst) = (Rng::with_seed(6), 0.0f64);
    for _ in 0..500 {
        let size = 10f64.powf(uniform(&mut rng, -1.0, 1.7));
        let mut near = |point: [f32; 3]| point.map(|x| x + uniform(&mut rng, -size, size) as f32);
        let start = near([1900.0, -1900.0, 1900.0]);
        let (corner, radius) = (near(start), size as f32);
        let center = [corner[0] - radius, corner[1], corner[2]];
        let end = [center[0] + radius * 0.6, center[1] + radius * 0.8, corner[2]];
        macro_rules! stitched {
            ($t:ty) => {{
                let [start, corner, center, end] =
                    [start, corner, center, end].map(|p| p.map(<$t>::from));
                let arc =
                    Arc::new(corner, end, center, [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], 1).unwrap();
                Merge8::stitch(&[
                    Segment::line(start, corner).unwrap(),
                    Segment::arc(&arc).unwrap(),
                ])
                .unwrap()
            }};
        }
        let (single, double) = (stitched!(f32), stitched!(f64));
        for s in steps(0.0, 8.0, 64) {
            worst = worst.max(distance(single.point(s as f32).unwrap(), double.point(s).unwrap()));
        }
    }
    assert!(worst < 4e-4, "{worst}");
}
