//! Seeded mutation fuzzing of every reader. `SPARSACT_FUZZ_ROUNDS` sets a longer run.

use super::dbc::{Dbc, Times, with_times};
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

/// What is written of a database that was read must read back with its new times.
fn rewrite_database(bytes: &[u8]) -> usize {
    let Ok(dbc) = Dbc::parse(bytes.into()) else { return 0 };
    let times = |id| Times { id, milliseconds: [70, 30] };
    let each: Vec<_> = dbc.messages.iter().map(|message| times(message.id)).collect();
    let Ok((written, _)) = with_times(&dbc, &each) else { return 0 };
    let again = Dbc::parse(written)
        .unwrap_or_else(|error| panic!("{error}: {:?}", bytes.escape_ascii().to_string()));
    for message in &again.messages {
        assert_eq!(again.of_message("GenMsgStartDelayTime", message).unwrap(), "30");
        message.signals.iter().for_each(|signal| _ = again.signal_names(message, signal));
    }
    again.messages.len()
}

fn read_everything(bytes: &[u8]) -> usize {
    rewrite_database(bytes) + read_plant(bytes)
}

fn read_plant(bytes: &[u8]) -> usize {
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
