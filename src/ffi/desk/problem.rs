//! From a call's arguments to the parts of a request.

use super::arguments::{Arguments, MOST_WHOLE, require, whole};
use super::names::spelt;
use super::raw::Value;
use super::reply::{Refusal, Result};
use crate::desk::{
    Array, Bus, Choice, ClosedLoop, Compressed, LoopKind, Modelling, Plant, RecordedCost, Request,
    Search, StoredSchedule, channel_lists, printable,
};
use crate::explain::Dialect;
use crate::model::{Cost, Idle, Options};
use alloc::string::{String, ToString};
use alloc::{vec, vec::Vec};

const MOST_THREADS: u64 = 1024;

impl Arguments<'_> {
    /// The plant with its limits, but for its sparsity and its horizon. `has_both` is for `lqg`.
    pub fn plant(&self, has_both: bool) -> Result<Plant> {
        let mut plant = self.matrices()?;
        if has_both {
            plant.set_sensing(self.required("C")?)?;
        }
        self.with_limits(plant)
    }

    fn read_names(&self, plant: &mut Plant) -> Result<()> {
        plant.name = printable(&self.text("name").unwrap_or_default());
        let names = self.value("channel_names").map(|names| self.words("channel_names", names));
        if let Some(names) = names.transpose()?.filter(|names| !names.is_empty()) {
            let channels = plant.channels();
            require(
                names.len() == channels,
                "channel_names",
                format_args!("must hold {channels} names"),
            )?;
            plant.channel_names = names;
        }
        Ok(())
    }

    /// And with its names.
    fn with_limits(&self, mut plant: Plant) -> Result<Plant> {
        self.read_names(&mut plant)?;
        if let Some(array) = self.array("Lengths")? {
            plant.set_lengths(&array)?;
        }
        if let Some(array) = self.array("Available")? {
            plant.set_available(array, self.has_steps_last())?;
        }
        if let Some(array) = self.array("Weights")? {
            plant.set_weights(array)?;
        }
        if let Some(array) = self.array("Outputs")? {
            plant.set_outputs(array)?;
        }
        if let Some(array) = self.array("MaxSwitches")? {
            plant.set_max_switches(&array)?;
        }
        Ok(plant)
    }

    /// With one sparsity, or budgets.
    fn with_sparsity(&self, mut plant: Plant) -> Result<Plant> {
        if let Some(array) = self.array("s")? {
            plant.set_sparsity_from(&array).map_err(|mut failure| {
                if array.values.len() > 1 && array.shape == [plant.states, plant.inputs] {
                    failure.message += "; the cross term of sparsact.lqr is the option N";
                }
                failure
            })?;
        }
        Ok(plant)
    }

    /// The plant with its sparsity and one horizon.
    pub fn sized_plant(&self) -> Result<Plant> {
        let mut plant = self.with_sparsity(self.plant(false)?)?;
        plant.stated_horizon = self.count("Horizon")?;
        Ok(plant)
    }

    fn matrices(&self) -> Result<Plant> {
        let sensors = self.flag("Sensors")?.unwrap_or(false);
        if !sensors && let Some([a, b]) = self.sparse_matrices()? {
            return Ok(Plant::sparse(self.dialect(), a, b));
        }
        let mut plant = Plant::new(self.dialect(), self.required("A")?, sensors)?;
        plant.set_channels(self.required(if sensors { "C" } else { "B" })?)?;
        if sensors {
            plant.drive = self.array("B")?;
        }
        Ok(plant)
    }

    /// `A` and `B`, if `A` is sparse and they are plainly of the right shapes.
    fn sparse_matrices(&self) -> Result<Option<[Compressed<f64>; 2]>> {
        let sparse = |name| self.value(name).map_or(Ok(None), |value| self.compressed(name, value));
        let Some(a) = sparse("A")? else { return Ok(None) };
        let b = match sparse("B")? {
            Some(b) => b,
            None => match self.required("B")? {
                Array { shape, values } if shape.len() == 2 => {
                    Compressed::of_dense(&values, shape[1])
                }
                _ => return Ok(None),
            },
        };
        Ok((a.columns() == a.rows && b.rows == a.rows).then_some([a, b]))
    }

    pub fn request<Question>(&self, plant: Plant, question: Question) -> Result<Request<Question>> {
        let is_alone = plant.loops.is_empty() || self.value("E").is_none();
        require(is_alone, "E", format_args!("is for one plant, and not for separate loops"))?;
        let modelling = Modelling {
            descriptor: self.array("E")?.map(Into::into),
            network: self.choice("Network")?,
            sample_time: self.positive("SampleTime")?,
            is_known_discrete: self.flag("is_discrete")?.unwrap_or(false),
            has_own_sample_time: false,
            own_step_time: self.step_time()?,
            directions: self.count("Directions")?,
        };
        let time_limit = match self.value("TimeLimit") {
            Some(Value::Numbers(_, [f64::INFINITY])) => None,
            _ => self.positive("TimeLimit")?,
        };
        let precision = self.choice("Precision")?.unwrap_or_default();
        Ok(Request { plant, modelling, precision, time_limit, question })
    }

    /// That of a discrete model, or of the first among separate loops.
    fn step_time(&self) -> Result<Option<f64>> {
        let each = [*self].into_iter().chain(self.each_within("loops")?);
        Ok(each.filter_map(|own| own.scalar("step_time").ok()?).find(|&time| time > 0.0))
    }

    pub fn search(&self, bounds_by_default: bool) -> Result<Search> {
        let default = Options::default();
        let cooling = self.positive("Cooling")?.unwrap_or(default.cooling);
        require(cooling < 1.0, "Cooling", format_args!("must be below 1"))?;
        let iterations = self.whole("Iterations", 0, u32::MAX.into())?;
        let options = Options {
            cost: self.choice("Cost")?.unwrap_or(default.cost),
            method: self.choice("Method")?.unwrap_or(default.method),
            effort: self.choice("Effort")?.unwrap_or(default.effort),
            work: self.whole("Work", 0, MOST_WHOLE)?,
            seed: self.whole("Seed", 0, MOST_WHOLE)?.unwrap_or(default.seed),
            bound: self.flag("Bound")?.unwrap_or(bounds_by_default),
            node_limit: self.whole("NodeLimit", 0, MOST_WHOLE)?.unwrap_or(default.node_limit),
            slack: self.positive("Slack")?,
            repair: self.flag("Repair")?.unwrap_or(default.repair),
            mcmc_start: self.choice("McmcStart")?.unwrap_or(default.mcmc_start),
            initial_temperature: self
                .positive("InitialTemperature")?
                .unwrap_or(default.initial_temperature),
            final_temperature: self
                .positive("FinalTemperature")?
                .unwrap_or(default.final_temperature),
            cooling,
            iterations: iterations.map_or(default.iterations, |count| count as u32),
            rank_check: self.flag("RankCheck")?.unwrap_or(default.rank_check),
            ..default
        };
        let threads = self.whole("Threads", 1, MOST_THREADS)?.map(|threads| threads as usize);
        Ok(Search { options, threads })
    }

    /// The flags of a schedule's matrix, and its number of channels.
    pub fn flags(&self, name: &'static str) -> Result<(Vec<u8>, usize)> {
        let matrix = self.turned(self.required(name)?);
        let is_flags =
            matrix.steps().is_none() && matrix.values.iter().all(|&x| x == 0.0 || x == 1.0);
        require(is_flags, name, format_args!("must be a matrix of zeros and ones"))?;
        Ok((matrix.values.iter().map(|&flag| flag as u8).collect(), matrix.columns()))
    }

    /// A matrix of flags, in Python also lists of channels, or a result with all that it says of its schedule.
    pub fn stored(&self, name: &'static str, plant: &Plant) -> Result<StoredSchedule> {
        let result = self.within(name);
        let steps = match result.value("schedule").or(self.value(name)) {
            Some(Value::List(steps)) if !self.has_steps_last() => {
                steps.iter().map(|step| self.channels(name, step, plant)).collect::<Result<_>>()?
            }
            _ => {
                let ((flags, inputs), m) = (self.flags(name)?, plant.channels());
                let [own, other] =
                    if self.has_steps_last() { ["row", "column"] } else { ["column", "row"] };
                let complaint = format_args!(
                    "must have a {own} for each of the {m} channels, and a {other} for each step"
                );
                require(inputs == m, name, complaint)?;
                channel_lists(&flags, m)
            }
        };
        require(!Vec::is_empty(&steps), name, format_args!("must have at least one step"))?;
        let number = |name| result.scalar(name).ok().flatten();
        let kind = result.within("options").text("cost").and_then(|word| Cost::named(&word));
        let error = number("cost_error").unwrap_or(0.0);
        Ok(StoredSchedule {
            origin: spelt(name, self.dialect()).into(),
            steps,
            digest: result.text("plant_digest").filter(|digest| !digest.is_empty()),
            cost: kind.zip(number("cost")).map(|(kind, value)| RecordedCost { kind, value, error }),
            idle: result.text("idle").and_then(|word| Idle::named(&word)),
        })
    }

    pub fn stored_if_given(
        &self,
        name: &'static str,
        plant: &Plant,
    ) -> Result<Option<StoredSchedule>> {
        self.value(name).map(|_| self.stored(name, plant)).transpose()
    }

    /// The plant of a closed loop with its sparsity, or that of separate loops.
    pub fn loop_plant(&self, kind: LoopKind) -> Result<(Plant, ClosedLoop)> {
        let (mut plants, mut owns) = (Vec::new(), Vec::new());
        for (index, one) in self.each_within("loops")?.into_iter().enumerate() {
            let (mut plant, mut own) =
                one.loop_plant(kind).map_err(|refusal| refusal.in_loop(index))?;
            plant.is_discrete = one.flag("is_discrete")?.unwrap_or(false);
            own.has_own_delay = one.value("Delay").is_some();
            plants.push(plant);
            owns.push(own);
        }
        let plant = match self.value("loops") {
            Some(_) => self.with_limits(Plant::of_loops(plants)?)?,
            None => self.plant(kind == LoopKind::Lqg)?,
        };
        let mut plant = self.with_sparsity(plant)?;
        if plant.sensors != (kind == LoopKind::Kalman) {
            return Err(Refusal::of("Sensors", "must be true for kalman alone"));
        }
        let mut own = self.closed_loop(kind, &mut plant)?;
        own.set_loops(&plant, owns)?;
        Ok((plant, own))
    }

    /// Also gives the plant its `G` and its `D`.
    fn closed_loop(&self, kind: LoopKind, plant: &mut Plant) -> Result<ClosedLoop> {
        let mut own = ClosedLoop::new(kind);
        own.idle = self.choice("Idle")?;
        own.has_continuous_weights = self.flag("ContinuousWeights")?.unwrap_or(false);
        let is_model = self.value("is_discrete").is_some();
        own.may_mean_input_noise = is_model && self.value("G").is_none();
        if let Some(array) = self.array("G")? {
            plant.set_noise_input(array)?;
        }
        if let Some(array) = self.array("D")? {
            plant.set_feedthrough(array)?;
        }
        if let Some(array) = self.array("N")? {
            own.set_cross(plant, array)?;
        }
        if let Some(array) = self.array("ErrorWeight")? {
            own.set_error_weight(plant, array)?;
        }
        if let Some(array) = self.array("Q")? {
            own.set_q(plant, array)?;
        }
        if let Some(array) = self.array("R")? {
            own.set_r(plant, array)?;
        }
        if let Some(array) = self.array("Noise")? {
            own.set_noise(plant, array)?;
        }
        if let Some(array) = self.array("SensorNoise")? {
            own.set_sensor_noise(plant, array)?;
        }
        self.read_bus(&mut own.bus, plant)?;
        if let Some(array) = self.array("MaxUses")? {
            own.set_max_uses(plant, &array)?;
        }
        if let Some(Value::List(groups)) = self.value("Groups") {
            let lists: Result<Vec<_>> =
                groups.iter().map(|group| self.channels("Groups", group, plant)).collect();
            own.set_groups(plant, &lists?)?;
        } else if let Some(mut labels) = self.array("Groups")? {
            // One label is that of every channel.
            if let [label] = labels.values[..] {
                labels = Array::matrix(1, plant.channels(), vec![label; plant.channels()]);
            }
            own.set_group_labels(plant, &labels)?;
        }
        Ok(own)
    }

    fn read_bus(&self, bus: &mut Bus, plant: &Plant) -> Result<()> {
        if let Some(array) = self.array("Delay")? {
            bus.set_delay(plant, array)?;
        }
        if let Some(array) = self.array("Loss")? {
            bus.set_loss(plant, array)?;
        }
        if let Some(array) = self.array("SensorSparsity")? {
            bus.set_sensor_sparsity(plant, array)?;
        }
        if let Some(array) = self.array("MaxGap")? {
            bus.set_max_gaps(plant, array)?;
        }
        bus.is_regular = self.flag("Regular")?.unwrap_or(false);
        match self.value("Track") {
            Some(track) => Ok(bus.set_track(plant, &self.words("Track", track)?)?),
            None => Ok(()),
        }
    }

    /// Text, numbers or a list of those, each as a word.
    fn words(&self, name: &'static str, value: &Value) -> Result<Vec<String>> {
        Ok(match value {
            Value::Text(bytes) => vec![String::from_utf8_lossy(bytes).into()],
            Value::List(items) => items
                .iter()
                .map(|item| self.words(name, item))
                .collect::<Result<Vec<_>>>()?
                .concat(),
            _ => self.array_of(name, value)?.values.iter().map(f64::to_string).collect(),
        })
    }

    /// Those of a list of numbers and names, from 0.
    fn channels(&self, name: &'static str, list: &Value, plant: &Plant) -> Result<Vec<usize>> {
        let first = u64::from(self.dialect() == Dialect::Matlab);
        let channel = |number| {
            Ok((whole(name, number, first, first + plant.channels() as u64 - 1)? - first) as usize)
        };
        match list {
            Value::Text(bytes) if first == 0 => {
                let word = String::from_utf8_lossy(bytes);
                let place = plant.channel_labels().iter().position(|label| *label == word);
                Ok(vec![place.ok_or_else(|| {
                    Refusal::of(name, format_args!("has \"{word}\", which is no channel"))
                })?])
            }
            Value::List(items) if first == 0 => Ok(items
                .iter()
                .map(|item| self.channels(name, item, plant))
                .collect::<Result<Vec<_>>>()?
                .concat()),
            _ => self.array_of(name, list)?.values.into_iter().map(channel).collect(),
        }
    }
}
