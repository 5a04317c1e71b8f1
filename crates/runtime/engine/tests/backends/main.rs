//! On random IR code, machine code gives the interpreter's values, reports and faults.

mod expressions;
mod generator;
mod routines;
mod statements;

use std::sync::Arc;

use devsc_diagnostics::{Context, Limits, MemoryFiles};
use devsc_engine::{Atomic, AtomicCode, AtomicInstance, Backend, Message, Outcome, Random, World};
use devsc_interpreter::{CALL_DEPTH, LIST_LENGTH, LOOP_ROUNDS};
use devsc_ir::{Model, ModelId, Module, Time};

use generator::Generator;

const ROUNDS: usize = 24;

/// `DEVSC_TEST_SEEDS` asks for a longer search.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("DEVSC_TEST_SEEDS").map_or(usual, |count| count.parse().expect("a number"))
}

/// Low limits, so that random code often runs into them.
fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.set(LOOP_ROUNDS, 300);
    limits.set(CALL_DEPTH, 6);
    limits.set(LIST_LENGTH, 2000);
    limits
}

/// Drives a model through random transitions, and describes all that can be seen of each.
fn trace(module: &Arc<Module>, id: ModelId, backend: Backend, seed: u64) -> Vec<String> {
    let model = &module[id];
    let code = AtomicCode::compile(module, &[id], backend)
        .expect("verified code compiles")
        .remove(0);
    let mut world = World::new(Arc::clone(module), &limits());
    let mut chance = Generator::new(seed);
    let (mut lines, mut running) = (Vec::new(), None);
    for round in 0..ROUNDS {
        world.begin_step();
        let (instance, outcome) = match running.take() {
            Some(mut instance) => {
                let outcome = step(model, &mut instance, &mut world, &mut chance, round);
                (instance, outcome)
            }
            None => {
                let parameters: Vec<_> = model
                    .parameters
                    .iter()
                    .map(|it| chance.value(&it.ty))
                    .collect();
                let mut instance = code
                    .instantiate(&parameters, Random::new(round as u64))
                    .expect("there is memory");
                let outcome = instance
                    .start(&mut world)
                    .map(|()| format!("started {}", instance.initial_elapsed()));
                (instance, outcome)
            }
        };
        let environment = &mut world.environment;
        let said = (
            std::mem::take(&mut environment.reports),
            std::mem::take(&mut environment.stop_requested),
        );
        lines.push(format!("{outcome:?} {said:?}"));
        // After a fault the state means nothing, so the model starts anew.
        if outcome.is_ok() {
            let states = model
                .as_atomic()
                .into_iter()
                .flat_map(|atomic| atomic.states.indices());
            let states: Vec<_> = states.map(|state| instance.state(state)).collect();
            lines.push(format!("{} {states:?}", instance.time_advance()));
            running = Some(instance);
        }
    }
    lines
}

fn step(
    model: &Model,
    instance: &mut AtomicInstance,
    world: &mut World,
    chance: &mut Generator,
    round: usize,
) -> Outcome<String> {
    let now = Time::from_milliseconds(250 * round as i64);
    let message = |_| {
        let port = chance.below(model.inputs.len());
        let ty = &model.inputs[port].ty;
        Message {
            port: port as u32,
            value: world.payloads.pack(&chance.value(ty), ty),
        }
    };
    let bag: Vec<Message> = (0..1 + round % 3).map(message).collect();
    let mut outbox = Vec::new();
    match chance.below(4) {
        0 => instance.output(world, now, &mut outbox)?,
        1 => instance.internal(world, now)?,
        2 => instance.external(world, now, Time::from_milliseconds(70), &bag)?,
        _ => instance.confluent(world, now, &bag)?,
    }
    let unpack = |sent: &Message| {
        (
            sent.port,
            world
                .payloads
                .unpack(sent.value, &model.outputs[sent.port as usize].ty),
        )
    };
    Ok(format!(
        "sent {:?}",
        outbox.iter().map(unpack).collect::<Vec<_>>()
    ))
}

#[test]
fn atomic_models_behave_alike_on_both_back_ends() {
    let (mut successes, mut faults) = (0, 0);
    for seed in seeds(20) {
        let (module, id) = Generator::new(seed).atomic_model();
        assert_eq!(devsc_ir::verify(&module), [], "seed {seed}");
        let module = Arc::new(module);
        let expected = trace(&module, id, Backend::Interpreter, seed);
        for (native, interpreted) in trace(&module, id, Backend::MachineCode, seed)
            .iter()
            .zip(&expected)
        {
            assert_eq!(
                native,
                interpreted,
                "seed {seed}\n{}",
                devsc_ir_text::print(&module)
            );
        }
        successes += expected
            .iter()
            .filter(|line| line.starts_with("Ok"))
            .count();
        faults += expected
            .iter()
            .filter(|line| line.starts_with("Err"))
            .count();
    }
    assert!(
        successes.min(faults) > (successes + faults) / 5,
        "both must be common: {successes} successes, {faults} faults"
    );
}

#[test]
fn printing_parsing_and_printing_is_a_fixed_point() {
    for seed in seeds(60) {
        let first = devsc_ir_text::print(&Generator::new(seed).atomic_model().0);
        let files = MemoryFiles::default();
        let (mut context, mut parsed) = (Context::new(&files), Module::default());
        devsc_ir_text::parse_embedded(&mut context, "printed.devs", &first, &mut parsed);
        assert_eq!(context.rendered(), "", "seed {seed}");
        for (again, line) in devsc_ir_text::print(&parsed).lines().zip(first.lines()) {
            assert_eq!(again, line, "seed {seed}");
        }
    }
}
