//! The Rust functions that machine code calls.
//!
//! Those that are `unsafe` require what `memory` does: each pointer leads to a valid value of the
//! layout that comes with it. `translate` passes nothing else.

use devsc_interpreter::operations::{self, checked_index, checked_range};
use devsc_interpreter::{Fault, Outcome, Report};
use devsc_ir::{Distribution, Expr, RealFunction, ReportLevel, Span, Time, Type, Value};
use devsc_kernel::Message;
use devsc_layout::{Layout, Payloads, Word};
use smallvec::SmallVec;

use super::call::{Call, Status, Unaligned};
use super::list::{self, List};
use super::memory;
use crate::tables::{Cause, Operation, Site};

pub(crate) extern "C" fn raise(call: &mut Call<'_>, site: &Site, first: i64, second: i64) {
    let fault = match &site.cause {
        Cause::Index => Fault::index_out_of_range(first, second as usize),
        Cause::Fuel => call.environment.out_of_fuel(),
        Cause::Depth => call.environment.too_deep(),
        Cause::NoResult(function) => Fault::no_result(function),
        Cause::Callee => call.fault.take().unwrap_or_else(Fault::malformed),
        Cause::Operation(operation) => {
            let value = |(operand, bits): (&Expr, i64)| match operand.ty {
                Type::Real => Value::Real(Word::from_int(bits).real()),
                _ => Value::Int(bits),
            };
            let operands: Vec<Value> = operation
                .operands()
                .iter()
                .zip([first, second])
                .map(value)
                .collect();
            operations::apply(operation, &operands, call.environment)
                .err()
                .unwrap_or_else(Fault::malformed)
        }
    };
    call.fault = Some(fault.at(site.span));
}

pub(crate) unsafe extern "C" fn operate(
    call: &mut Call<'_>,
    operation: &Operation,
    operands: *const *const u8,
    result: *mut u8,
) -> Status {
    // SAFETY: `operands` holds one pointer for each of the operation's layouts.
    let read = |(position, layout): (usize, &std::sync::Arc<Layout>)| unsafe {
        memory::read(*operands.add(position), layout)
    };
    let values: SmallVec<[Value; 3]> = operation.operands.iter().enumerate().map(read).collect();
    let value = operations::apply(&operation.expression, &values, call.environment);
    // SAFETY: `result` has the operation's result layout.
    call.status(value.and_then(|value| unsafe { memory::write(result, &value, &operation.result) }))
}

pub(crate) extern "C" fn real_function(function: &RealFunction, x: f64) -> f64 {
    devsc_interpreter::real_function(*function, x)
}

pub(crate) extern "C" fn power(base: f64, exponent: f64) -> f64 {
    base.powf(exponent)
}

pub(crate) extern "C" fn atan2(y: f64, x: f64) -> f64 {
    y.atan2(x)
}

pub(crate) extern "C" fn remainder(a: f64, b: f64) -> f64 {
    a % b
}

fn join(low: u64, high: i64) -> Time {
    Time::from_femtoseconds(i128::from(high) << 64 | i128::from(low))
}

pub(crate) extern "C" fn seconds_of_time(low: u64, high: i64) -> f64 {
    join(low, high).seconds()
}

pub(crate) extern "C" fn time_of_seconds(
    call: &mut Call<'_>,
    seconds: f64,
    result: &mut Unaligned<Time>,
) -> Status {
    call.give(operations::seconds(seconds), result)
}

pub(crate) extern "C" fn time_times(
    call: &mut Call<'_>,
    low: u64,
    high: i64,
    count: i64,
    result: &mut Unaligned<Time>,
) -> Status {
    call.give(Ok(join(low, high).times(count)), result)
}

pub(crate) extern "C" fn draw_real(
    call: &mut Call<'_>,
    &(distribution, count): &(Distribution, usize),
    first: f64,
    second: f64,
    third: f64,
    result: &mut Unaligned<f64>,
) -> Status {
    let parameters = &[first, second, third][..count];
    let drawn = call.environment.random.real(distribution, parameters);
    call.give(
        drawn.ok_or_else(|| Fault::no_distribution(distribution, parameters)),
        result,
    )
}

pub(crate) extern "C" fn draw_int(
    call: &mut Call<'_>,
    low: i64,
    high: i64,
    result: &mut Unaligned<i64>,
) -> Status {
    let drawn = call.environment.random.between(low, high);
    let refusal = || Fault::no_distribution(Distribution::UniformInt, &[low as f64, high as f64]);
    call.give(drawn.ok_or_else(refusal), result)
}

pub(crate) extern "C" fn allocate(call: &mut Call<'_>, size: usize) -> *mut u8 {
    list::allocate(size).unwrap_or_else(|fault| {
        call.fault = Some(fault);
        std::ptr::null_mut()
    })
}

/// Frees a value that [`allocate`] has made room for, unless that has failed.
pub(crate) unsafe extern "C" fn free(value: *mut u8, layout: &Layout) {
    if !value.is_null() {
        // SAFETY: the function that owns the value is ending.
        unsafe {
            memory::release(value, layout);
            list::free(value, layout.size);
        }
    }
}

pub(crate) unsafe extern "C" fn release(value: *mut u8, layout: &Layout) {
    // SAFETY: the function that owns the value is ending.
    unsafe { memory::release(value, layout) }
}

pub(crate) unsafe extern "C" fn clear_bytes(target: *mut u8, size: usize) {
    // SAFETY: the target has this size.
    unsafe { target.write_bytes(0, size) }
}

pub(crate) unsafe extern "C" fn copy_bytes(target: *mut u8, source: *const u8, size: usize) {
    // SAFETY: both have this size; they may overlap.
    unsafe { std::ptr::copy(source, target, size) }
}

pub(crate) unsafe extern "C" fn assign(
    call: &mut Call<'_>,
    target: *mut u8,
    source: *const u8,
    layout: &Layout,
) -> Status {
    // SAFETY: the caller's promise is passed on.
    call.status(unsafe { memory::assign(target, source, layout) })
}

pub(crate) unsafe extern "C" fn equal(a: *const u8, b: *const u8, layout: &Layout) -> bool {
    // SAFETY: the caller's promise is passed on.
    unsafe { memory::equal(a, b, layout) }
}

pub(crate) unsafe extern "C" fn insert(
    call: &mut Call<'_>,
    list: &mut List,
    index: i64,
    value: *const u8,
    element: &Layout,
) -> Status {
    if !(0..=list.length as i64).contains(&index) {
        return call.status(Err(Fault::index_out_of_range(index, list.length)));
    }
    let allowed = call
        .environment
        .allow_values(list.length as i64 + 1, element.scalars);
    // SAFETY: the index is checked, and the value lies outside the list.
    call.status(allowed.and_then(|_| unsafe {
        list.open_gap(index as usize, element)?;
        memory::assign(list.at(index as usize, element), value, element)
    }))
}

pub(crate) unsafe extern "C" fn remove(
    call: &mut Call<'_>,
    list: &mut List,
    index: i64,
    element: &Layout,
) -> Status {
    // SAFETY: the index is checked first.
    call.status(
        checked_index(index, list.length).and_then(|index| unsafe { list.remove(index, element) }),
    )
}

pub(crate) unsafe extern "C" fn resize(
    call: &mut Call<'_>,
    list: &mut List,
    length: i64,
    element: &Layout,
) -> Status {
    let length = call.environment.allow_values(length, element.scalars);
    // SAFETY: the list has these elements.
    call.status(length.and_then(|length| unsafe { list.resize(length, element) }))
}

pub(crate) unsafe extern "C" fn repeat(
    call: &mut Call<'_>,
    list: &mut List,
    value: *const u8,
    count: i64,
    element: &Layout,
) -> Status {
    let count = call.environment.allow_values(count, element.scalars);
    // SAFETY: the list is a temporary of this expression, so the value lies outside it.
    call.status(count.and_then(|count| unsafe {
        list.resize(count, element)?;
        (0..count).try_for_each(|index| memory::assign(list.at(index, element), value, element))
    }))
}

pub(crate) unsafe extern "C" fn concatenate(
    call: &mut Call<'_>,
    list: &mut List,
    left: &List,
    right: &List,
    element: &Layout,
) -> Status {
    let length = call
        .environment
        .allow_values((left.length + right.length) as i64, element.scalars);
    // SAFETY: the list is a temporary of this expression, so both operands lie outside it.
    call.status(length.and_then(|length| unsafe {
        list.resize(length, element)?;
        memory::assign_all(list.data, left.data, left.length, element)?;
        memory::assign_all(
            list.at(left.length, element),
            right.data,
            right.length,
            element,
        )
    }))
}

pub(crate) unsafe extern "C" fn assign_elements(
    call: &mut Call<'_>,
    target: *mut u8,
    source: *const u8,
    count: usize,
    element: &Layout,
) -> Status {
    // SAFETY: machine code has checked that `count` elements follow both pointers.
    call.status(unsafe { memory::assign_all(target, source, count, element) })
}

pub(crate) extern "C" fn refuse_range(
    call: &mut Call<'_>,
    start: i64,
    count: i64,
    length: usize,
) -> Status {
    call.status(checked_range(start, count, length).map(drop))
}

pub(crate) extern "C" fn refuse_length(call: &mut Call<'_>, found: usize, wanted: usize) -> Status {
    call.status(Err(Fault::wrong_length(found, wanted)))
}

pub(crate) extern "C" fn send(call: &mut Call<'_>, port: usize, value: Word) {
    if let Some(outbox) = &mut call.outbox {
        outbox.push(Message {
            port: port as u32,
            value,
        });
    }
}

pub(crate) unsafe extern "C" fn send_payload(
    call: &mut Call<'_>,
    port: usize,
    value: *const u8,
    layout: &Layout,
) {
    // SAFETY: the value has this layout, and machine code leaves no byte of a plain one unwritten.
    let pack = |payloads: &mut Payloads| unsafe {
        match layout.is_plain {
            true => payloads.add_bytes(std::slice::from_raw_parts(value, layout.size)),
            false => payloads.add_value(memory::read(value, layout)),
        }
    };
    if let Some(word) = call.payloads.as_deref_mut().map(pack) {
        send(call, port, word);
    }
}

pub(crate) unsafe extern "C" fn receive_payload(
    call: &mut Call<'_>,
    target: *mut u8,
    word: Word,
    layout: &Layout,
) -> Status {
    // SAFETY: the target has this layout, and `Payloads` checks that the word is one of its own.
    let outcome: Outcome<()> = unsafe {
        match &call.payloads {
            Some(payloads) if layout.is_plain => {
                memory::assign(target, payloads.bytes(word, layout.size).as_ptr(), layout)
            }
            Some(payloads) => memory::write(target, payloads.value(word), layout),
            None => Err(Fault::malformed()),
        }
    };
    call.status(outcome)
}

unsafe fn text(list: &List) -> String {
    // SAFETY: the elements of a text are bytes.
    String::from_utf8_lossy(unsafe { list.bytes() }).into_owned()
}

pub(crate) unsafe extern "C" fn report(
    call: &mut Call<'_>,
    &(level, span): &(ReportLevel, Span),
    message: &List,
) {
    // SAFETY: the verifier has checked that the message is a text.
    let message = unsafe { text(message) };
    call.environment.reports.push(Report {
        level,
        message,
        span,
    });
}

pub(crate) unsafe extern "C" fn fail(call: &mut Call<'_>, message: &List) -> Status {
    // SAFETY: the verifier has checked that the message is a text.
    call.status(Err(Fault::new(unsafe { text(message) })))
}
