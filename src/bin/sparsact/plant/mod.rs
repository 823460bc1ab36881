//! Assembles the plant and its constraints from files and flags, and checks each against the rest.

pub mod precision;

use crate::arguments::{PlantSource, Size};
use crate::formats::{Array, Document, Files};
use crate::{discretise, limits};
use anyhow::{Context, Result, anyhow, bail, ensure};

const KEYS: [&str; 6] = ["sparsity", "horizon", "available", "weights", "outputs", "max_switches"];

#[derive(Clone)]
pub enum Sparsity {
    Uniform(usize),
    Budgets(Vec<u32>),
}

/// Matrices are by rows; a time-varying one is its steps in turn.
#[derive(Clone)]
pub struct Plant {
    pub name: String,
    pub channel_names: Vec<String>,
    pub states: usize,
    pub inputs: usize,
    pub horizon: usize,
    pub sensors: bool,
    pub sample_time: Option<f64>,
    pub a: Vec<f64>,
    pub b: Vec<f64>,
    pub sparsity: Option<Sparsity>,
    pub available: Option<Vec<u8>>,
    pub weights: Option<Vec<f64>>,
    pub outputs: Option<Vec<f64>>,
    pub max_switches: Option<u32>,
    /// The keys that are given step by step, with their numbers of steps.
    timed: Vec<(&'static str, usize)>,
}

impl Plant {
    /// `steps` is the horizon to fall back on, before the number of states.
    pub fn load(
        files: &mut Files,
        source: &PlantSource,
        size: &Size,
        steps: Option<usize>,
    ) -> Result<Self> {
        let main = source.file.as_deref();
        let a_place =
            source.a.as_deref().or(main).context("no plant: give a FILE, or --a and --b")?;
        let (home, a) = files.matrix(a_place, main, "A", true)?;
        let states = a.columns();
        let mut plant = Self {
            name: home.title(),
            channel_names: Vec::new(),
            states,
            inputs: 0,
            horizon: 0,
            sensors: source.sensors,
            sample_time: source.sample_time,
            a: Vec::new(),
            b: Vec::new(),
            sparsity: None,
            available: None,
            weights: None,
            outputs: None,
            max_switches: None,
            timed: Vec::new(),
        };
        ensure!(
            a.rows() == states && states > 0,
            "{}: A must be square and not empty, but is {}",
            home.path,
            a.describe()
        );
        plant.a = plant.steps_of("A", a);
        plant.load_b(files, source, &home)?;
        let keys = main.map(|path| files.document(path)).transpose()?.unwrap_or(home);
        let horizon = plant.load_keys(&keys).with_context(|| keys.path.clone())?;
        if let Some(sparsity) = size.sparsity {
            plant.set_sparsity(sparsity)?;
        }
        let implied = plant.timed.first().map(|&(_, steps)| steps);
        plant.set_horizon(size.horizon.or(horizon).or(implied).or(steps).unwrap_or(states))?;
        plant.sample()?;
        Ok(plant)
    }

    fn steps_of(&mut self, key: &'static str, array: Array) -> Vec<f64> {
        if let [steps, _, _] = array.shape[..] {
            self.timed.push((key, steps));
        }
        array.values
    }

    fn load_b(&mut self, files: &mut Files, source: &PlantSource, home: &Document) -> Result<()> {
        let (key, n) = (if self.sensors { "C" } else { "B" }, self.states);
        if source.b.as_deref().is_some_and(|place| place.eq_ignore_ascii_case("identity")) {
            self.inputs = n;
            self.b = (0..n * n).map(|index| f64::from(index % (n + 1) == 0)).collect();
            return Ok(());
        }
        let place = source.b.as_deref().or(source.file.as_deref()).unwrap_or(&home.source);
        let (file, mut b) = files.matrix(place, source.file.as_deref(), key, source.b.is_some())?;
        // One channel may be written as a flat list, or as one line of a table.
        if b.values.len() == n
            && (b.shape.len() < 2 || (file.is_table() && b.rows().min(b.columns()) == 1))
        {
            b.shape = if self.sensors { vec![1, n] } else { vec![n, 1] };
        }
        let (length, inputs) =
            if self.sensors { (b.columns(), b.rows()) } else { (b.rows(), b.columns()) };
        let lines = if self.sensors { "columns" } else { "rows" };
        ensure!(
            length == n && inputs > 0 && b.shape.len() >= 2,
            "{}: {key} must have {n} {lines}, as A has, and not be empty, but is {}",
            file.path,
            b.describe()
        );
        self.inputs = inputs;
        self.channel_names = file
            .channel_names(self.sensors)
            .filter(|names| names.len() == inputs)
            .unwrap_or_default();
        self.b = self.steps_of(key, b);
        Ok(())
    }

    /// Reads the optional keys. Returns the horizon, if it is one of them.
    fn load_keys(&mut self, file: &Document) -> Result<Option<usize>> {
        for name in file.keys_written_by_hand() {
            let near = |key: &&str| strsim::osa_distance(&name.trim().to_lowercase(), key) == 1;
            if let Some(key) = KEYS.into_iter().find(near) {
                bail!("unknown key \"{name}\": did you mean \"{key}\"?");
            }
        }
        let (n, m) = (self.states, self.inputs);
        if let Some(array) = file.optional("sparsity")? {
            let budgets = whole_numbers("sparsity", &array, m)?;
            ensure!(
                array.is_list(),
                "\"sparsity\" must be a number or a flat list, but is {}",
                array.describe()
            );
            if array.shape.len() == 1 || budgets.len() != 1 {
                self.timed.push(("sparsity", budgets.len()));
                self.sparsity = Some(Sparsity::Budgets(budgets));
            } else {
                self.set_sparsity(budgets[0] as usize)?;
            }
        }
        if let Some(mut array) = file.optional("available")? {
            if !(array.is_list() && array.values.len() == m) {
                array = if file.is_from_matlab() { array.transposed() } else { array };
                ensure!(
                    array.shape.len() == 2 && array.columns() == m,
                    "\"available\" must be {m} flags, or a list of {m} for each step, but is {}",
                    array.describe()
                );
                self.timed.push(("available", array.rows()));
            }
            self.available = Some(
                whole_numbers("available", &array, 1)?.into_iter().map(|flag| flag as u8).collect(),
            );
        }
        if let Some(array) = file.optional("weights")? {
            ensure!(
                array.is_list() && array.values.len() == m,
                "\"weights\" must be {m} numbers, but is {}",
                array.describe()
            );
            if let Some(channel) = array.values.iter().position(|&weight| weight <= 0.0) {
                bail!(
                    "\"weights\" must be positive, but entry {channel} is {}",
                    array.values[channel]
                );
            }
            self.weights = Some(array.values);
        }
        if let Some(array) = file.optional("outputs")? {
            let is_shaped =
                array.shape.len() < 3 && array.columns() == n && (1..=n).contains(&array.rows());
            ensure!(
                is_shaped,
                "\"outputs\" must have {n} columns and 1 to {n} rows, but is {}",
                array.describe()
            );
            ensure!(!self.sensors, "\"outputs\" has no meaning with --sensors");
            self.outputs = Some(array.values);
        }
        self.max_switches = whole_number(file, "max_switches")?;
        Ok(whole_number(file, "horizon")?.map(|horizon| horizon as usize))
    }

    pub fn set_sparsity(&mut self, sparsity: usize) -> Result<()> {
        let inputs = self.inputs;
        ensure!(
            (1..=inputs).contains(&sparsity),
            "sparsity must be from 1 to {inputs}, the number of channels, but is {sparsity}"
        );
        self.timed.retain(|&(key, _)| key != "sparsity");
        self.sparsity = Some(Sparsity::Uniform(sparsity));
        Ok(())
    }

    pub fn set_horizon(&mut self, horizon: usize) -> Result<()> {
        let most = limits::MOST_STEPS;
        ensure!(
            (1..=most).contains(&horizon),
            "horizon must be from 1 to the limit of {most}, but is {horizon}"
        );
        if let Some((key, steps)) = self.timed.iter().find(|&&(_, steps)| steps != horizon) {
            bail!("\"{key}\" is given for {steps} steps, but the horizon is {horizon}");
        }
        self.horizon = horizon;
        Ok(())
    }

    /// Discretises the plant if it has a sample time, and otherwise warns if it seems to need one.
    fn sample(&mut self) -> Result<()> {
        let (n, m) = (self.states, self.inputs);
        let Some(sample_time) = self.sample_time else {
            if discretise::looks_continuous(&self.a[..n * n], n) {
                let advice = "A looks like a continuous-time matrix, but is read as discrete; if it is continuous, give --sample-time";
                crate::remark("warning", advice);
            }
            return Ok(());
        };
        // Sensors are sampled as they are.
        let held_b = if self.sensors { &[][..] } else { &self.b };
        let steps = (self.a.len() / (n * n)).max(held_b.len() / (n * m));
        let (mut all_a, mut all_b) = (Vec::new(), Vec::new());
        let mut each_b = held_b.chunks(n * m).cycle();
        for a in self.a.chunks(n * n).cycle().take(steps) {
            let (a, b) =
                discretise::zero_order_hold(a, each_b.next().unwrap_or_default(), n, sample_time)?;
            all_a.extend(a);
            all_b.extend(b);
        }
        self.a = all_a;
        if !self.sensors {
            self.b = all_b;
        }
        Ok(())
    }

    /// The number of outputs, or else of states.
    pub fn dimension(&self) -> usize {
        self.outputs.as_ref().map_or(self.states, |c| c.len() / self.states)
    }

    pub fn channel_name(&self, channel: usize) -> String {
        let letter = if self.sensors { 'y' } else { 'u' };
        self.channel_names
            .get(channel)
            .map_or_else(|| format!("{letter}{channel}"), |name| crate::report::printable(name))
    }

    pub fn digest(&self) -> Result<String> {
        Ok(format!(
            "{:016x}",
            crate::plant::precision::Model::<f64>::new(self)?.problem().digest()?
        ))
    }
}

fn whole_numbers(key: &str, array: &Array, most: usize) -> Result<Vec<u32>> {
    let whole = |&value: &f64| {
        let is_whole = value.fract() == 0.0 && (0.0..=most as f64).contains(&value);
        is_whole
            .then_some(value as u32)
            .ok_or_else(|| anyhow!("\"{key}\" takes whole numbers from 0 to {most}, not {value}"))
    };
    array.values.iter().map(whole).collect()
}

fn whole_number(file: &Document, key: &str) -> Result<Option<u32>> {
    let Some(array) = file.optional(key)? else { return Ok(None) };
    ensure!(array.values.len() == 1, "\"{key}\" must be one number, but is {}", array.describe());
    Ok(whole_numbers(key, &array, i32::MAX as usize)?.pop())
}
