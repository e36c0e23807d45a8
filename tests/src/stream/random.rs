//! Every promise, on random paths.

use fastrand::Rng;
use splinestitch::stream::Stitcher;

use super::smooth;
use crate::oracle::{Number, Programmed, judge, random_path, stream};
use crate::support::uniform;

fn check<T: Number, const N: usize>(seeds: std::ops::Range<u64>, offset: f64, tolerance: f64) {
    let mut stitcher = Stitcher::<T, 3, N>::new(T::nearest(tolerance));
    for seed in seeds {
        let moves = random_path(
            &mut Rng::with_seed(seed),
            200,
            ([offset; 3], 5000.0 * tolerance),
            tolerance,
        );
        let (spans, taken) = stream(&mut stitcher, &moves);
        assert!(taken.len() > 190 && judge(&taken, &spans, tolerance).runs < 25, "seed {seed}");
    }
}

#[test]
fn in_f32_from_the_origin_to_the_limit_of_its_resolution() {
    check::<f32, 96>(0..12, 0.0, 0.01);
    check::<f32, 96>(12..24, 2000.0, 0.002);
}

#[test]
fn in_f64_over_many_decades_and_in_other_windows() {
    check::<f64, 64>(24..32, 1000.0, 1e-6);
    check::<f64, 256>(32..40, -1e6, 10.0);
}

#[test]
fn without_a_reversal_there_is_one_run() {
    let mut rng = Rng::with_seed(40);
    for _ in 0..30 {
        let (mut at, mut angle) = ([0.0; 3], 0.0f64);
        let mut next = || {
            angle += uniform(&mut rng, -3.0, 3.0) * rng.f64();
            let length = 10f64.powf(uniform(&mut rng, -2.0, 1.0));
            at = [at[0] + length * angle.cos(), at[1] + length * angle.sin(), 0.0];
            at
        };
        smooth::<f32>(&Programmed::polyline(&[0; 150].map(|_| next())), 0.01, 1);
    }
}
