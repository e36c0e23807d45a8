//! Fraction-free Gaussian elimination (Bareiss) that does no work outside a matrix's band.

use num_bigint::BigInt;
use num_traits::{One, Zero};
use rayon::prelude::*;

use super::{Matrix, Rational};

/// The equations `A·X = B`, with each row of `A` scaled to the smallest integers.
pub(crate) struct Equations {
    /// The rows of `A`, each followed by that of `B` times `scale`.
    rows: Vec<Vec<BigInt>>,
    unknowns: usize,
    scale: BigInt,
}

/// The unknowns that the equations leave undetermined, in order.
pub(crate) struct Singular {
    pub(crate) free: Vec<usize>,
}

impl Equations {
    pub(crate) fn new(left: &[Vec<Rational>], right: &[Vec<Rational>]) -> Self {
        let (mut rows, mut sides) = (Vec::new(), Vec::new());
        for (row, side) in left.iter().zip(right) {
            let mut row = Matrix::new(std::slice::from_ref(row));
            let factor = row.make_primitive();
            rows.push(row.numerators()[0].clone());
            let scale = |b: &Rational| if b.is_zero() { b.clone() } else { b * &factor };
            sides.push(side.iter().map(scale).collect());
        }
        let sides = Matrix::new(&sides);
        let unknowns = left.first().map_or(0, Vec::len);
        rows.iter_mut().zip(sides.numerators()).for_each(|(row, side)| row.extend_from_slice(side));
        Self { rows, unknowns, scale: sides.denominator().clone() }
    }

    /// About how many bits the solution's denominator can have, known before any work is done.
    pub(crate) fn solution_bits(&self) -> u64 {
        let widest = |row: &Vec<BigInt>| row[..self.unknowns].iter().map(BigInt::bits).max();
        self.rows.iter().filter_map(widest).sum::<u64>() + self.scale.bits()
    }

    /// Solves for `X`. Equations beyond those needed are taken to be consistent.
    pub(crate) fn solve(mut self) -> Result<Matrix, Singular> {
        let free = self.triangulate();
        if !free.is_empty() {
            return Err(Singular { free });
        }
        let n = self.unknowns;
        let determinant = n.checked_sub(1).map_or(BigInt::one(), |i| self.rows[i][i].clone());
        // By Cramer's rule the unknowns times the determinant are whole, so each division is exact.
        let mut solution: Vec<Vec<BigInt>> = vec![Vec::new(); n];
        for (i, row) in self.rows[..n].iter().enumerate().rev() {
            let known: Vec<_> = (i + 1..n).filter(|&j| !row[j].is_zero()).collect();
            let unknown = |(column, b): (usize, &BigInt)| {
                let terms = known.iter().map(|&j| &row[j] * &solution[j][column]);
                terms.fold(b * &determinant, |rest, term| rest - term) / &row[i]
            };
            solution[i] = row[n..].par_iter().with_min_len(16).enumerate().map(unknown).collect();
        }
        Ok(Matrix::over(solution, determinant * self.scale))
    }

    /// Brings the rows to echelon form and returns the columns without a pivot.
    fn triangulate(&mut self) -> Vec<usize> {
        // Bareiss rescales every row at every step. Those rescalings telescope, so a row only
        // needs to remember the pivot by which it was last changed.
        let mut divisors = vec![BigInt::one(); self.rows.len()];
        let (mut previous, mut rank, mut free) = (BigInt::one(), 0, Vec::new());
        for column in 0..self.unknowns {
            let reach =
                |&i: &usize| self.rows[i][..self.unknowns].iter().rposition(|a| !a.is_zero());
            let candidates = (rank..self.rows.len()).filter(|&i| !self.rows[i][column].is_zero());
            let Some(best) = candidates.min_by_key(reach) else {
                free.push(column);
                continue;
            };
            self.rows.swap(rank, best);
            divisors.swap(rank, best);
            let (pivot, below) = self.rows[rank..].split_first_mut().expect("a row was chosen");
            if divisors[rank] != previous {
                pivot.iter_mut().for_each(|a| *a = &*a * &previous / &divisors[rank]);
            }
            previous = pivot[column].clone();
            rank += 1;
            for (row, divisor) in below.iter_mut().zip(&mut divisors[rank..]) {
                let factor = row[column].clone();
                if !factor.is_zero() {
                    for (a, p) in row.iter_mut().zip(&*pivot).skip(column) {
                        *a = (&*a * &previous - &factor * p) / &*divisor;
                    }
                    divisor.clone_from(&previous);
                }
            }
        }
        free
    }
}

/// The inverse of a matrix that is known to have one.
pub(crate) fn inverse(matrix: &Matrix) -> Matrix {
    let equations = Equations::new(&matrix.rows(), &Matrix::identity(matrix.height()).rows());
    Matrix::new(&equations.solve().ok().expect("a change of basis is invertible").rows())
}

/// The weights by which `target` is a sum of the independent `rows`, given that it is one.
pub(crate) fn combination(rows: &[Vec<Rational>], target: &[Rational]) -> Vec<Rational> {
    let left: Vec<Vec<_>> =
        (0..target.len()).map(|j| rows.iter().map(|row| row[j].clone()).collect()).collect();
    let right: Vec<_> = target.iter().map(|entry| vec![entry.clone()]).collect();
    let weights = Equations::new(&left, &right).solve().ok().expect("the rows are independent");
    weights.rows().concat()
}
