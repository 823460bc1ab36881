//! The calls of the toolbox and of the Python package: each reads its arguments at once, and is answered later.

use super::arguments::Arguments;
use super::host::{Caller, RawHost};
use super::reply::{Fields, Refusal, Reply, Result, fields};
use super::reports::{Report, report};
use super::{flight, header, results};
use crate::desk::{
    self, Analyze, Answer, Choice, Design, DesignLoop, Evaluate, Gains, Host, LoopKind, Memory,
    Purpose, Request, Search, Settings, Steer, Sweep,
};
use crate::explain::Dialect;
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
    let mut record = flight::simulate(arguments)?;
    record.extend(results::warnings(&[]));
    Ok(Box::new(|_| Ok(record)))
}

/// How each front end is told an answer.
struct Telling<T> {
    /// The toolbox's fields, and those of them that are known already.
    result: fn(T) -> Result<Fields>,
    asked: Fields,
    /// For the JSON.
    settings: Settings,
}

impl<T> Telling<T> {
    fn of(result: fn(T) -> Result<Fields>) -> Self {
        Self { result, asked: Fields::new(), settings: Settings::default() }
    }

    /// For the answer of a search for the least of this `cost`.
    fn searched(
        mut self,
        cost: &'static str,
        search: Search,
        arguments: &Arguments,
    ) -> Result<Self> {
        self.asked = options(cost, &search, arguments);
        self.settings =
            Settings { cost, search, max_cost: arguments.scalar("MaxCost")?, ..self.settings };
        Ok(self)
    }
}

fn later<Question: Send + 'static, T: Report + 'static>(
    request: Request<Question>,
    answer: fn(Request<Question>, &dyn Host) -> desk::Result<Answer<T>>,
    Telling { result, asked, mut settings }: Telling<T>,
) -> Result<Work> {
    settings.precision = request.precision;
    settings.sample_time = request.modelling.sample_time;
    Ok(Box::new(move |host| {
        let caller = &Caller::new(host, request.plant.channels());
        let answer = answer(request, caller)?;
        if host.dialect() == Dialect::Python {
            return report(answer, &settings, host);
        }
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
    let wants_gains = arguments.flag("Gains")?.unwrap_or(false);
    let request =
        arguments.request(plant, Design { search, start, wants_gains, ..Design::default() })?;
    let telling =
        Telling::of(results::design).searched(search.options.cost.name(), search, arguments)?;
    later(request, Request::<Design>::answer, telling)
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
    let telling = Telling::of(results::feedback).searched(kind.name(), search, arguments)?;
    later(arguments.request(plant, question)?, Request::<DesignLoop>::answer, telling)
}

fn sweep(arguments: &Arguments) -> Result<Work> {
    let kind = arguments.text("Cost").and_then(|word| LoopKind::named(&word));
    let kind = kind.filter(|_| arguments.dialect() == Dialect::Python);
    let several = |name| {
        Ok::<_, Refusal>(arguments.vector(name)?.filter(|own| own.len() > 1).unwrap_or_default())
    };
    let (delays, losses) = (several("Delay")?, several("Loss")?);
    let is_swept = [
        ("s", true),
        ("Cost", kind.is_some()),
        ("Delay", !delays.is_empty()),
        ("Loss", !losses.is_empty()),
    ];
    let hidden: Vec<_> =
        is_swept.into_iter().filter_map(|(name, is_swept)| is_swept.then_some(name)).collect();
    let rest = &Arguments { hidden: &hidden, ..*arguments };
    let (plant, closed_loop) = match kind {
        Some(kind) => rest.loop_plant(kind).map(|(plant, own)| (plant, Some(own)))?,
        None => (rest.plant(false)?, None),
    };
    let (search, sparsities, horizons) =
        (rest.search(true)?, arguments.counts("s")?, arguments.counts("Horizon")?);
    let question = Sweep { closed_loop, search, sparsities, horizons, delays, losses };
    let cost = kind.map_or(search.options.cost.name(), LoopKind::name);
    let telling = Telling::of(results::sweep).searched(cost, search, arguments)?;
    later(arguments.request(plant, question)?, Request::<Sweep>::answer, telling)
}

fn analyze(arguments: &Arguments) -> Result<Work> {
    let request = arguments.request(arguments.sized_plant()?, Analyze)?;
    later(request, Request::<Analyze>::answer, Telling::of(results::analyze))
}

fn evaluate(arguments: &Arguments) -> Result<Work> {
    let plant = arguments.sized_plant()?;
    let schedule = arguments.stored("schedule", &plant)?;
    let wants = |name| {
        Ok::<_, Refusal>(arguments.flag(name)?.unwrap_or(arguments.dialect() == Dialect::Matlab))
    };
    let question = Evaluate {
        schedule,
        wants_gramian: wants("Gramian")?,
        wants_reachability: wants("Reachability")?,
    };
    let request = arguments.request(plant, question)?;
    later(request, Request::<Evaluate>::answer, Telling::of(results::evaluate))
}

fn steer(arguments: &Arguments) -> Result<Work> {
    let plant = arguments.sized_plant()?;
    let question = Steer {
        schedule: arguments.stored("schedule", &plant)?,
        from: arguments.vector("x0")?.unwrap_or_default(),
        to: arguments.vector("xf")?,
    };
    let request = arguments.request(plant, question)?;
    later(request, Request::<Steer>::answer, Telling::of(results::steer))
}

fn gains(arguments: &Arguments) -> Result<Work> {
    let plant = arguments.sized_plant()?;
    let question = Gains { schedule: arguments.stored("schedule", &plant)? };
    let request = arguments.request(plant, question)?;
    Ok(Box::new(move |host| {
        let caller = &Caller::new(host, request.plant.channels());
        let answer = request.answer(caller)?;
        let mut record = results::gains(answer.result)?;
        record.extend(results::warnings(&answer.warnings));
        Ok(record)
    }))
}
