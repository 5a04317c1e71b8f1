use devsc::{Atomic, Compiler, Message, Time, Value};

const RELAY: &str = "
enum Level { low, high }
record Reading { level: Level, size: real }
atomic Relay { input in: Reading; output out: Reading; }
coupled Top {
    input in: Reading;
    output out: Reading;
    component relay: Relay;
    couple in -> relay.in;
    couple relay.out -> out;
}";

/// Passes on what it gets, a second later.
#[derive(Default)]
struct Relay(Vec<Message>);

impl Atomic for Relay {
    fn time_advance(&self) -> Time {
        if self.0.is_empty() {
            Time::INFINITY
        } else {
            Time::SECOND
        }
    }

    fn output(&self) -> Vec<Message> {
        self.0
            .iter()
            .map(|message| Message::new("out", message.value.clone()))
            .collect()
    }

    fn internal(&mut self) {
        self.0.clear();
    }

    fn external(&mut self, _: Time, bag: &[Message]) {
        self.0.extend_from_slice(bag);
    }
}

#[test]
fn a_model_in_rust_is_coupled_and_stepped() {
    let mut model = Compiler::new().text("relay.devs", RELAY).compile().unwrap();
    model.implement("Relay", Relay::default).unwrap();
    let reading = Value::Record(vec![
        ("level".into(), "high".into()),
        ("size".into(), 2.5.into()),
    ]);

    let mut simulation = model.start(0).unwrap();
    simulation
        .inject(Time::SECOND, Message::new("in", reading.clone()))
        .unwrap();
    assert_eq!(simulation.step().unwrap(), []);
    assert_eq!(simulation.next_time(), Time::from_whole_seconds(2));
    assert_eq!(
        simulation.step().unwrap(),
        [Message::new("out", reading.clone())]
    );
    assert_eq!(simulation.read("out").unwrap(), reading);
    assert_eq!(simulation.next_time(), Time::INFINITY);

    let mut refusal = |time, message| simulation.inject(time, message).unwrap_err().to_string();
    let attempts = [
        (Time::ZERO, Message::new("in", reading)),
        (Time::HORIZON, Message::new("in", 1)),
        (Time::HORIZON, Message::new("inn", 1)),
    ];
    let refusals = attempts.map(|(time, message)| refusal(time, message));
    assert_eq!(refusals[0], "no input can come at 0s: it is 2s now");
    assert_eq!(
        refusals[1],
        "the port `in` takes `Reading`, which Int(1) is not"
    );
    assert_eq!(refusals[2], "there is no input `inn`; did you mean `in`?");
}

#[test]
fn errors_show_the_line_at_fault() {
    let faulty = Compiler::new()
        .text("faulty.devs", "atomic A { advance soon; }")
        .compile()
        .err()
        .unwrap();
    assert!(faulty.to_string().contains("faulty.devs:1:20"), "{faulty}");

    let source = "atomic A { parameter n = 1; state x = 0; advance 1s; internal { x = 1 / n; } }";
    let mut simulation = Compiler::new()
        .text("a.devs", source)
        .set("n", 0)
        .compile()
        .unwrap()
        .start(0)
        .unwrap();
    assert!(
        simulation
            .step()
            .unwrap_err()
            .to_string()
            .contains("1 is divided by zero")
    );
    assert!(
        simulation
            .step()
            .unwrap_err()
            .to_string()
            .contains("cannot go on")
    );
}
