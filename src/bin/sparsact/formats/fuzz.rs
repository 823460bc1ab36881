//! Seeded mutation fuzzing of every reader. `SPARSACT_FUZZ_ROUNDS` sets a longer run.

use super::document::{Document, parse};
use super::{edges, text};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro128PlusPlus;

/// Bytes that mean something to one reader or another.
const TOKENS: [&[u8]; 16] = [
    b"\n",
    b",",
    b";",
    b"\"",
    b"-",
    b"#",
    b"[",
    b"/*",
    b"\\",
    b"0",
    b"99999999999",
    b"1e999",
    b"\xC3\xA9",
    b"\xFF\xFF\xFF\x7F",
    b"\0\0\0\0",
    b"\x0E\0\0\0",
];

fn mutate(bytes: &mut Vec<u8>, random: &mut Xoshiro128PlusPlus) {
    let mut below = |limit: usize| random.next_u32() as usize % limit.max(1);
    let (start, token) = (below(bytes.len()), TOKENS[below(TOKENS.len())].to_vec());
    let (length, insert) = match below(6) {
        0 => (1, vec![below(256) as u8]),
        1 => (1, vec![below(20) as u8]),
        2 => (token.len(), token),
        3 => (0, token),
        4 => (below(12), Vec::new()),
        _ => (0, bytes[below(bytes.len())..].iter().copied().take(below(40)).collect()),
    };
    bytes.splice(start..bytes.len().min(start + length), insert);
}

fn read_everything(bytes: &[u8]) -> usize {
    _ = text::decode(bytes).and_then(|text| edges::parse(&text, false));
    let Ok(contents) = parse(bytes) else { return 0 };
    let document = Document::new("", contents);
    let named = document.names().into_iter().map(|name| document.array(name));
    let arrays = named.chain([document.only()]).flatten().flatten();
    arrays
        .inspect(|array| assert_eq!(array.values.len(), array.shape.iter().product::<usize>()))
        .count()
}

#[test]
fn no_damaged_file_makes_a_reader_panic() {
    let rounds =
        std::env::var("SPARSACT_FUZZ_ROUNDS").map_or(3000, |rounds| rounds.parse().unwrap());
    let samples = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples")).unwrap();
    for path in samples.map(|entry| entry.unwrap().path()) {
        let (sample, mut random) =
            (std::fs::read(&path).unwrap(), Xoshiro128PlusPlus::seed_from_u64(1));
        assert!(read_everything(&sample) > 0, "{path:?}");
        for _ in 0..rounds {
            let mut bytes = sample.clone();
            (0..=random.next_u32() % 4).for_each(|_| mutate(&mut bytes, &mut random));
            read_everything(&bytes);
        }
    }
}
