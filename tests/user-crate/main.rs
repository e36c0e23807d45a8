//! Puts each generated table through what the built-in ones go through.

use std::array::from_fn;

use splinestitch::{Curve, Segment, Stitch};

fn check<S: Stitch<K, I, C, R>, const K: usize, const I: usize, const C: usize, const R: usize>(
    _: S,
) {
    for seed in 0..8 {
        let noise = |j: usize, axis: usize| ((j * 7 + axis * 3 + seed * 101) as f64).powi(2).sin();
        let columns: [[f64; 2]; C] = from_fn(|j| from_fn(|axis| 100.0 + noise(j, axis)));
        let segments: [Segment<f64, 2, K>; I] =
            from_fn(|k| Segment::new(from_fn(|i| columns[k * K + i])).unwrap());
        let spline = S::stitch(&segments).unwrap();
        for (row, point) in S::F64.iter().zip(spline.points()) {
            let terms = row.iter().zip(&columns).map(|(c, p)| c * p[1]);
            assert!(
                (terms.clone().sum::<f64>() - point[1]).abs()
                    <= 1e-14 * terms.map(f64::abs).sum::<f64>()
            );
        }

        let (mut truth, mut integral, mut first) = (0.0f64, 0.0, 0.0);
        for (segment, spans) in segments.iter().zip(S::SPANS) {
            let count = spans * 600;
            for i in 0..=count {
                let t = i as f64 / count as f64;
                let (a, b) =
                    (segment.point(t).unwrap(), spline.point(first + t * spans as f64).unwrap());
                let gap = (a[0] - b[0]).hypot(a[1] - b[1]);
                truth = truth.max(gap);
                integral += gap * gap / if i % count == 0 { 1200.0 } else { 600.0 };
            }
            first += spans as f64;
        }
        let found = S::deviation(&segments, &spline).unwrap();
        assert!(
            truth <= found.bound + 1e-13 && found.bound <= 1.25 * truth + 1e-12,
            "{found:?} against {truth}"
        );
        assert!(
            (found.integral - integral).abs() <= 1e-3 * integral + 1e-20,
            "{found:?} against {integral}"
        );
    }
    println!("checked");
}

fn main() {
    include!("calls.rs");
}
