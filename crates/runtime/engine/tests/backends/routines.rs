//! Random functions on an engine's own arrays.

use std::sync::Arc;

use devsc_engine::{Argument, Backend, Environment, Routines};
use devsc_ir::{Function, Passing, Span, Type, Value};

use crate::generator::{Generator, Scope};
use crate::{limits, seeds};

#[test]
fn routines_behave_alike_on_both_back_ends() {
    for seed in seeds(30) {
        let mut generator = Generator::new(seed);
        generator.types.push(Type::list(Type::Real));
        generator.add_functions();
        let mut function = Function::new("routine", Some(Type::Real), Span::NONE);
        function.add_parameter("values", Type::list(Type::Real), Passing::InOut);
        function.add_parameter("counts", Type::list(Type::Int), Passing::InOut);
        function.add_parameter("table", Type::list(Type::Int), Passing::In);
        function.add_parameter("position", Type::Int, Passing::In);
        function.add_parameter("gain", Type::Real, Passing::In);
        let function = generator.define(function, Scope::default());
        let id = generator.module.add_function(function);
        let module = Arc::new(generator.module);

        let [interpreted, native] = [Backend::Interpreter, Backend::MachineCode].map(|backend| {
            let routine = Routines::compile(&module, &[id], backend)
                .expect("verified code compiles")
                .remove(0);
            let mut environment = Environment::new(&limits());
            let call = |position: i64| {
                let (mut values, mut counts) = ([0.5, -2.0, 7.0], [3, 1]);
                let mut arguments = [
                    Argument::RealsMut(&mut values),
                    Argument::IntsMut(&mut counts),
                    Argument::Ints(&[2, 0, 1, 5]),
                    Argument::Int(position),
                    Argument::Real(1.5),
                ];
                let result = routine.call(&mut environment, &mut arguments);
                result.map(|result| (Value::Real(result.real()), values.map(Value::Real), counts))
            };
            (-1..3).map(call).collect::<Vec<_>>()
        });
        assert_eq!(
            native,
            interpreted,
            "seed {seed}\n{}",
            devsc_ir_text::print(&module)
        );
    }
}
