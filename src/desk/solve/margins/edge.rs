//! Where stability ends, on the way from a value at which it holds.

use crate::desk::basics::Result;

/// An edge is found to this share of its distance from the start, in at most so many bisections.
const ACCURACY: f64 = 1e-3;
const MOST_BISECTIONS: usize = 30;

/// The last value that `holds` before the first that does not, or else `cap`. The cap itself is not
/// tried: with every packet lost or no input at all, a held command or an integrator never decays.
pub(super) fn edge(
    (start, cap): (f64, f64),
    points: usize,
    holds: &mut dyn FnMut(f64) -> Result<bool>,
) -> Result<f64> {
    let at = |share: f64| start + share * (cap - start);
    let mut good = 0.0;
    for point in 1..=points {
        // The points are closer near the start, where an edge matters more.
        let even = point as f64 / points as f64;
        let mut bad = (even * (1.0 + even) / 2.0).min(1.0 - ACCURACY);
        if holds(at(bad))? {
            good = bad;
            continue;
        }
        for _ in 0..MOST_BISECTIONS {
            if bad - good <= ACCURACY * good {
                break;
            }
            let middle = (good + bad) / 2.0;
            if holds(at(middle))? { good = middle } else { bad = middle }
        }
        return Ok(at(good));
    }
    Ok(cap)
}
