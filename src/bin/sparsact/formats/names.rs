//! Which of a file's variables a name means.
//!
//! A saved workspace holds much beside the plant. So keys are looked for in the struct that holds
//! `A`, and in those around it, but never in another.

use anyhow::{Result, bail};

/// The struct of a variable, with its final dot, and its own name.
pub fn split(name: &str) -> (&str, &str) {
    name.split_at(name.rfind('.').map_or(0, |dot| dot + 1))
}

/// The variables that are called `wanted`, in any struct and letter case.
pub fn namesakes<'n>(names: &[&'n str], wanted: &str) -> Vec<&'n str> {
    let is_called = |name: &&str| {
        [*name, split(name).1].iter().any(|name| name.trim().eq_ignore_ascii_case(wanted))
    };
    names.iter().copied().filter(is_called).collect()
}

fn the_one<'n>(found: &[&'n str], wanted: &str) -> Result<Option<&'n str>> {
    match found {
        [] | [_] => Ok(found.first().copied()),
        _ => bail!("\"{wanted}\" could be any of: {}", found.join(", ")),
    }
}

/// In `scope` or a struct around it: as it is spelt, or else in another case.
pub fn near<'n>(names: &[&'n str], mut scope: &str, wanted: &str) -> Result<Option<&'n str>> {
    loop {
        let whole = format!("{scope}{wanted}");
        let alike: Vec<_> =
            names.iter().copied().filter(|name| name.trim().eq_ignore_ascii_case(&whole)).collect();
        if let Some(&exact) = alike.iter().find(|&&name| name == whole) {
            return Ok(Some(exact));
        } else if !alike.is_empty() || scope.is_empty() {
            return the_one(&alike, wanted);
        }
        scope = split(&scope[..scope.len() - 1]).0;
    }
}

/// A matrix may be anywhere. A scalar in another case yields to one in a struct.
pub fn matrix<'n>(
    names: &[&'n str],
    scope: &str,
    wanted: &str,
    is_matrix: &dyn Fn(&str) -> bool,
) -> Result<Option<&'n str>> {
    let (nearest, all) = (near(names, scope, wanted)?, namesakes(names, wanted));
    let matrices: Vec<_> = all.iter().copied().filter(|name| is_matrix(name)).collect();
    match nearest {
        Some(name)
            if split(name).1 == split(wanted).1 || is_matrix(name) || matrices.is_empty() =>
        {
            Ok(nearest)
        }
        _ => the_one(if matrices.is_empty() { &all } else { &matrices }, wanted),
    }
}
