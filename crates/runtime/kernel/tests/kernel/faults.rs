//! Models that cannot be simulated.

use devsc_kernel::{
    Atomic, Cause, ComponentId, Message, Network, RouteError, Simulator, Sink, Source, Time,
};

use crate::scripted::Log;

/// Answers every input at once. It first fires after the time that it holds.
struct Echo(Time);

impl Atomic<Log> for Echo {
    fn time_advance(&self) -> Time {
        self.0
    }

    fn output(&mut self, _: &mut Log, _: Time, outbox: &mut Vec<Message<u64>>) -> Result<(), ()> {
        outbox.push(Message { port: 0, value: 1 });
        Ok(())
    }

    fn internal(&mut self, _: &mut Log, _: Time) -> Result<(), ()> {
        self.0 = Time::INFINITY;
        Ok(())
    }

    fn external(&mut self, _: &mut Log, _: Time, _: Time, _: &[Message<u64>]) -> Result<(), ()> {
        self.0 = Time::ZERO;
        Ok(())
    }
}

#[test]
fn a_zero_delay_loop_names_its_time_and_its_models() {
    let mut network = Network::new(0);
    let [starter, ping, pong] = [Time::SECOND, Time::INFINITY, Time::INFINITY]
        .map(|first| network.add(Echo(first), 1, None));
    for (from, to) in [(starter, ping), (ping, pong), (pong, ping)] {
        network.connect(Source::Output(from, 0), Sink::Input(to, 0), None);
    }
    let mut simulator = Simulator::new(network, Log::default(), 100).unwrap();
    simulator.limit_steps_in_instant(50);
    simulator.start().unwrap();

    let error = (0..100).find_map(|_| simulator.step().err()).unwrap();
    assert_eq!(error.cause, Cause::ZeroDelayLoop);
    assert_eq!(
        (error.time, error.components),
        (Time::SECOND, vec![ping, pong])
    );
}

#[test]
fn a_negative_time_advance_is_refused() {
    let backwards = Time::from_whole_seconds(-1);
    let mut network = Network::new(0);
    network.add(Echo(backwards), 1, None);
    let error = Simulator::new(network, Log::default(), 100)
        .unwrap()
        .start()
        .unwrap_err();
    assert_eq!(error.cause, Cause::NegativeTimeAdvance(backwards));
    assert_eq!(error.components, [ComponentId::new(0)]);
}

#[test]
fn a_cycle_of_relays_is_refused() {
    let mut network = Network::<Echo>::new(1);
    let relay = network.add_relays(1);
    network.connect(Source::Entry(0), Sink::Relay(relay), None);
    network.connect(Source::Relay(relay), Sink::Relay(relay), None);
    let refusal = Simulator::new(network, Log::default(), 100).err();
    assert_eq!(refusal, Some(RouteError::Cycle(relay)));
}

#[test]
fn the_past_takes_no_input() {
    let mut network = Network::new(1);
    network.add(Echo(Time::SECOND), 1, None);
    let mut simulator = Simulator::new(network, Log::default(), 100).unwrap();
    simulator.start().unwrap();
    simulator.step().unwrap();
    let message = Message { port: 0, value: 7 };
    assert_eq!(simulator.inject(Time::ZERO, message), Err(message));
    assert_eq!(simulator.inject(Time::SECOND, message), Ok(()));
}
