//! The toolbox's calls: each reads its arguments at once, and is answered later.

use super::arguments::Arguments;
use super::host::{Caller, RawHost};
use super::reply::{Fields, Refusal, Reply, Result, fields};
use super::{flight, header, results};
use crate::desk::{
    self, Analyze, Answer, Choice, Design, DesignLoop, Evaluate, Gains, Host, LoopKind, Purpose,
    Request, Search, Steer, Sweep,
};
use alloc::{boxed::Box, vec::Vec};

/// The work that is left of a call once its arguments are read.
pub(super) type Work = Box<dyn FnOnce(&RawHost) -> Result<Fields> + Send>;

pub(super) fn read(call: &[u8], arguments: &Arguments) -> Result<Work> {
    match call {
        b"design" => design(arguments),
        b"lqg" => feedback(LoopKind::Lqg, arguments),
        b"lqr" => feedback(LoopKind::Lqr, arguments),
        b"kalman" => feedback(LoopKind::Kalman, arguments),
        b"sweep" => sweep(arguments),
        b"analyze" => analyze(arguments),
        b"evaluate" => evaluate(arguments),
        b"steer" => steer(arguments),
        b"gains" => gains(arguments),
        b"simulate" => simulate(arguments),
        b"header" => header(arguments),
        _ => Err(Refusal::of("command", "is not one of the toolbox's calls")),
    }
}

fn header(arguments: &Arguments) -> Result<Work> {
    let (text, caveat) = header::text(arguments)?;
    let mut record = fields! { "text": &*text };
    record.extend(results::warnings(caveat.as_slice()));
    Ok(Box::new(|_| Ok(record)))
}

fn simulate(arguments: &Arguments) -> Result<Work> {
    let mut record = flight::fly(arguments)?;
    record.extend(results::warnings(&[]));
    Ok(Box::new(|_| Ok(record)))
}

/// `asked` are fields of the result that are known already.
fn later<Question: Send + 'static, T: 'static>(
    request: Request<Question>,
    answer: fn(Request<Question>, &dyn Host) -> desk::Result<Answer<T>>,
    result: fn(T) -> Result<Fields>,
    asked: Fields,
) -> Result<Work> {
    Ok(Box::new(move |host| {
        let host = &Caller::new(host, request.plant.channels());
        let answer = answer(request, host)?;
        let mut record = result(answer.result)?;
        record.extend(asked);
        record.extend(results::warnings(&answer.warnings));
        Ok(record)
    }))
}

/// The options that decide a design, as its result records them.
fn options(cost: &str, search: &Search, arguments: &Arguments) -> Fields {
    let given = &search.options;
    let mut record = fields! {
        "cost": cost,
        "method": given.method.name(),
        "effort": given.effort.name(),
        "seed": given.seed as f64,
    };
    record.extend(given.work.map(|work| ("work", (work as f64).into())));
    let precision = arguments.text("Precision").map(|word| word.to_ascii_lowercase());
    record.extend(precision.map(|word| ("precision", Reply::Text(word))));
    fields! { "options": Reply::Record(record) }
}

fn design(arguments: &Arguments) -> Result<Work> {
    let (plant, search) = (arguments.sized_plant()?, arguments.search(false)?);
    let start = arguments.stored_if_given("Start", &plant)?;
    let request = arguments.request(plant, Design { search, start, ..Design::default() })?;
    let asked = options(search.options.cost.name(), &search, arguments);
    later(request, Request::<Design>::answer, results::design, asked)
}

fn feedback(kind: LoopKind, arguments: &Arguments) -> Result<Work> {
    let ((plant, own), search) = (arguments.loop_plant(kind)?, arguments.search(false)?);
    let start = arguments.stored_if_given("Start", &plant)?.map(|stored| (Purpose::Start, stored));
    let given = arguments.stored_if_given("Schedule", &plant)?;
    let question = DesignLoop {
        own,
        search,
        periods: arguments.counts("Horizon")?,
        stored: given.map(|stored| (Purpose::Evaluation, stored)).or(start),
        wants_responses: false,
    };
    let (request, asked) =
        (arguments.request(plant, question)?, options(kind.name(), &search, arguments));
    later(request, Request::<DesignLoop>::answer, results::feedback, asked)
}

fn sweep(arguments: &Arguments) -> Result<Work> {
    let (plant, search) = (arguments.plant(false)?, arguments.search(true)?);
    let (sparsities, horizons) = (arguments.counts("s")?, arguments.counts("Horizon")?);
    let (delays, losses) = (Vec::new(), Vec::new());
    let question = Sweep { closed_loop: None, search, sparsities, horizons, delays, losses };
    let request = arguments.request(plant, question)?;
    let asked = options(search.options.cost.name(), &search, arguments);
    later(request, Request::<Sweep>::answer, results::sweep, asked)
}

fn analyze(arguments: &Arguments) -> Result<Work> {
    let request = arguments.request(arguments.sized_plant()?, Analyze)?;
    later(request, Request::<Analyze>::answer, results::analyze, Fields::new())
}

fn evaluate(arguments: &Arguments) -> Result<Work> {
    let plant = arguments.sized_plant()?;
    let schedule = arguments.stored("schedule", &plant)?;
    let question = Evaluate { schedule, wants_gramian: true, wants_reachability: true };
    let request = arguments.request(plant, question)?;
    later(request, Request::<Evaluate>::answer, results::evaluate, Fields::new())
}

fn steer(arguments: &Arguments) -> Result<Work> {
    let plant = arguments.sized_plant()?;
    let question = Steer {
        schedule: arguments.stored("schedule", &plant)?,
        from: arguments.vector("x0")?.unwrap_or_default(),
        to: arguments.vector("xf")?,
    };
    let request = arguments.request(plant, question)?;
    later(request, Request::<Steer>::answer, results::steer, Fields::new())
}

fn gains(arguments: &Arguments) -> Result<Work> {
    let plant = arguments.sized_plant()?;
    let question = Gains { schedule: arguments.stored("schedule", &plant)? };
    let request = arguments.request(plant, question)?;
    later(request, Request::<Gains>::answer, results::gains, Fields::new())
}
