// Makes a generated behaviour an atomic model of CD++ 4.1.
#pragma once

#include "devsc_behaviour.h"

#include "atomic.h"
#include "except.h"
#include "message.h"
#include "msgbag.h"
#include "parsimu.h"
#include "proot.h"
#include "real.h"
#include "tuple_value.h"

namespace devsc {

// CD++ keeps the fraction of a millisecond in a double. With fractions that are multiples of this
// step its sums are exact, so events that coincide still do, and no femtosecond is lost.
const double fraction_step = std::ldexp(1.0, -44);

inline VTime to_cdpp(Time time) {
    const Int hour = 3600000;
    if (!time.finite() || to_milliseconds(time) / hour >= 32767) return VTime::Inf;
    Int whole = to_milliseconds(time);
    double fraction = to_femtoseconds(time - milliseconds(whole)) / 1e12;
    return VTime(int(whole / hour), 0, 0, int(whole % hour), std::round(fraction / fraction_step) * fraction_step);
}

// Only the text of a VTime gives its whole milliseconds exactly.
inline Time from_cdpp(const VTime &time) {
    Time whole;
    parse(time.asString(), whole);
    return whole + femtoseconds(std::llround((time - to_cdpp(whole)).asMsecs() * 1e12));
}

template <class Generated> class AtomicModel : public Atomic {
public:
    explicit AtomicModel(const std::string &name = Generated::class_name())
        : Atomic(name), stream(std::hash<std::string>()(name)) {
        for (const char *port : Generated::input_names()) inputs.push_back(&addInputPort(port));
        for (const char *port : Generated::output_names()) outputs.push_back(&addOutputPort(port));
    }

    std::string className() const override { return Generated::class_name(); }

protected:
    Model &initFunction() override {
        return take_turn(VTime::Zero, [&] {
            model.configure(Section{description(), [&](const Text &key) { return word(key); }});
            model.initial();
            last = Time() - model.initial_elapsed();
            schedule(VTime::Zero);
        });
    }

    Model &outputFunction(const CollectMessage &collect) override {
        return take_turn(collect.time(), [&] {
            model.sent.clear();
            model.output();
            for (const devsc::Message &message : model.sent) emit(collect.time(), message);
        });
    }

    Model &internalFunction(const InternalMessage &due) override {
        return transition(due.time(), &Generated::internal);
    }

    Model &externalFunction(const MessageBag &bag) override {
        collect(bag);
        return transition(bag.time(), &Generated::external);
    }

    Model &confluentFunction(const InternalMessage &due, const MessageBag &bag) override {
        collect(bag);
        return transition(due.time(), &Generated::confluent);
    }

private:
    Generated model;
    std::mt19937_64 stream;
    std::vector<const Port *> inputs, outputs;
    // When the last transition was.
    Time last;

    template <class Work> Model &take_turn(const VTime &time, Work work) {
        turn().now = from_cdpp(time);
        turn().stream = &stream;
        model.elapsed = now() - last;
        try {
            work();
        } catch (const std::exception &fault) {
            throw MException(description() + " at " + time.asString() + ": " + fault.what());
        }
        if (turn().wants_stop) ParallelRoot::Instance().stopTime(time);
        return *this;
    }

    Model &transition(const VTime &time, void (Generated::*body)()) {
        return take_turn(time, [&] {
            (model.*body)();
            model.bag.clear();
            last = now();
            schedule(time);
        });
    }

    void schedule(const VTime &time) {
        model.elapsed = Time();
        Time next = last + model.time_advance();
        if (next < now()) fail("the time advance is negative");
        VTime due = to_cdpp(next);
        if (due == VTime::Inf) passivate();
        else holdIn(AtomicState::active, next == now() || due < time ? VTime::Zero : due - time);
    }

    Text word(const Text &key) const {
        ParallelMainSimulator &simulator = ParallelMainSimulator::Instance();
        return simulator.existsParameter(description(), key) ? simulator.getParameter(description(), key) : "";
    }

    // CD++ stores infinity as the largest double.
    static double number(const Real &real) {
        if (real.IsUndefined()) return undefined();
        return std::fabs(real.value()) == std::numeric_limits<double>::max() ? real.value() * 2 : real.value();
    }

    static Real real(double number) { return std::isnan(number) ? Real::tundef : Real(number); }

    void collect(const MessageBag &bag) {
        for (std::size_t port = 0; port < inputs.size(); ++port) {
            if (!bag.portHasMsgs(inputs[port]->name())) continue;
            for (const BasicPortMessage *arrival : bag.msgsOnPort(inputs[port]->name())) {
                value_ptr value = static_cast<const ExternalMessage *>(arrival)->value();
                devsc::Message message;
                message.port = int(port);
                if (value->type() == CellValueType::tuple) {
                    Tuple<Real> tuple = Tuple<Real>::from_value(value);
                    for (int at = 0; at < tuple.size(); ++at) pack(message.numbers, number(tuple[at]));
                } else {
                    pack(message.numbers, number(Real::from_value(value)));
                }
                model.bag.push_back(message);
            }
        }
    }

    void emit(const VTime &time, const devsc::Message &message) {
        std::vector<Real> reals;
        for (double element : message.numbers.all) reals.push_back(real(element));
        if (message.is_tuple) sendOutput(time, *outputs[message.port], Tuple<Real>(&reals));
        else sendOutput(time, *outputs[message.port], reals.at(0));
    }
};

}  // namespace devsc
