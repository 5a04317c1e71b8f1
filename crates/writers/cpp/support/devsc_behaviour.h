// What the behaviour of an atomic model can use. This file needs nothing of CD++.
#pragma once

#include <functional>
#include <iostream>
#include <random>
#include <sstream>

#include "devsc_values.h"

namespace devsc {

// The run as the model whose turn it is sees it.
struct Turn {
    Time now;
    std::mt19937_64 *stream = nullptr;
    bool wants_stop = false;
};

inline Turn &turn() {
    static Turn only;
    return only;
}

inline Time now() { return turn().now; }
inline void stop() { turn().wants_stop = true; }
inline void print(const Text &line) { std::cout << line << std::endl; }
inline void warn(const Text &line) { std::cerr << "at " << to_text(now()) << ": " << line << std::endl; }

// Random numbers. They have devsc's distributions, but not its streams.

template <class Distribution> typename Distribution::result_type draw(Distribution distribution) {
    return distribution(*turn().stream);
}

inline double uniform(double low, double high) { return draw(std::uniform_real_distribution<>(low, high)); }
inline Int uniform_int(Int low, Int high) { return draw(std::uniform_int_distribution<Int>(low, high)); }
inline double normal(double mean, double deviation) { return mean + deviation * draw(std::normal_distribution<>()); }
inline double log_normal(double mu, double sigma) { return std::exp(normal(mu, sigma)); }
inline double exponential(double mean) { return mean * draw(std::exponential_distribution<>()); }
inline double gamma(double shape, double scale) { return draw(std::gamma_distribution<>(shape, scale)); }
inline double weibull(double shape, double scale) { return draw(std::weibull_distribution<>(shape, scale)); }
inline double chi_squared(double degrees) { return draw(std::chi_squared_distribution<>(degrees)); }
inline double fisher(double m, double n) { return draw(std::fisher_f_distribution<>(m, n)); }
inline Int poisson(double mean) { return mean > 0 ? draw(std::poisson_distribution<Int>(mean)) : 0; }
inline Int binomial(Int trials, double chance) { return draw(std::binomial_distribution<Int>(trials, chance)); }

inline double beta(double a, double b) {
    double first = gamma(a, 1);
    return first / (first + gamma(b, 1));
}

inline double triangular(double low, double mode, double high) {
    double place = uniform(0, 1) * (high - low);
    return place < mode - low ? low + std::sqrt(place * (mode - low))
                              : high - std::sqrt((high - low - place) * (high - mode));
}

// The values of parameters, from the words of a .ma file

inline std::vector<Text> split(const Text &word, char separator) {
    std::vector<Text> parts;
    std::istringstream stream(word);
    for (Text part; std::getline(stream, part, separator);) parts.push_back(part);
    return parts;
}

inline void parse(const Text &word, bool &value) { value = word == "true" || word == "t" || word == "1"; }
inline void parse(const Text &word, Int &value) { value = std::stoll(word); }
inline void parse(const Text &word, double &value) { value = word == "?" ? undefined() : std::stod(word); }

// h:m:s:ms, or seconds.
inline void parse(const Text &word, Time &value) {
    std::vector<Text> fields = split(word, ':');
    if (fields.size() < 4) {
        value = seconds(std::stod(word));
        return;
    }
    Int minutes = std::stoll(fields[0]) * 60 + std::stoll(fields[1]);
    value = whole_seconds(minutes * 60 + std::stoll(fields[2])) + milliseconds(std::stoll(fields[3]));
}

template <class T> IfEnum<T> parse(const Text &word, T &value) {
    const std::vector<Variant> &all = variants(value);
    auto found = std::find_if(all.begin(), all.end(), [&](Variant variant) { return word == variant.word; });
    if (found == all.end()) fail("`" + word + "` is no value of its enumeration");
    value = T(found - all.begin());
}

template <class T> void parse(const Text &word, List<T> &list) {
    list.clear();
    for (const Text &part : split(word, ',')) {
        list.emplace_back();
        parse(part, list.back());
    }
}

template <class T, std::size_t N> void parse(const Text &word, Array<T, N> &array) {
    List<T> list;
    parse(word, list);
    array = to_array<N>(list);
}

// The section of one instance.
struct Section {
    // In lower case.
    Text name;
    // The value of a key, or nothing.
    std::function<Text(const Text &)> word;

    // Whether the section has the key.
    template <class T> bool read(const Text &key, T &value) const {
        Text given = word(key);
        if (!given.empty()) parse(given, value);
        return !given.empty();
    }
};

// A list that is a whole message is a plain tuple, without its length.
struct Message {
    int port = 0;
    Numbers numbers;
    bool is_tuple = false;

    template <class T> void get(T &value) const {
        Numbers rest = numbers;
        unpack(rest, value);
    }

    template <class T> void get(List<T> &list) const {
        list.clear();
        for (Numbers rest = numbers; rest.taken < rest.all.size();) {
            list.emplace_back();
            unpack(rest, list.back());
        }
    }

    template <class T> void put(const T &value) {
        pack(numbers, value);
        is_tuple = std::is_class<T>::value && !std::is_same<T, Time>::value;
    }

    template <class T> void put(const List<T> &list) {
        for (const T &element : list) pack(numbers, element);
        is_tuple = true;
    }
};

// A generated class hides the functions that it has a body for.
struct Behaviour {
    Time elapsed;
    std::vector<Message> bag;
    std::vector<Message> sent;

    template <class T> void send(int port, const T &value) {
        sent.emplace_back();
        sent.back().port = port;
        sent.back().put(value);
    }

    void initial() {}
    Time initial_elapsed() { return Time(); }
    void output() {}
    void internal() {}
    void external() {}
};

}  // namespace devsc
