// The values of generated models. This file needs nothing of CD++.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <limits>
#include <stdexcept>
#include <string>
#include <vector>

namespace devsc {

using Int = long long;
using Text = std::string;
template <class T> using List = std::deque<T>;
template <class T, std::size_t N> using Array = std::array<T, N>;

[[noreturn]] inline void fail(const Text &message) { throw std::runtime_error(message); }

// An exact number of femtoseconds.
class Time {
public:
    using Count = __int128;

    Time() : count(0) {}
    explicit Time(Count femtoseconds) : count(std::min(femtoseconds, never())) {}

    Count femtoseconds() const { return count; }
    bool finite() const { return count < never(); }
    double seconds() const { return finite() ? double(count) / 1e15 : HUGE_VAL; }
    static Count never() { return (Count(1) << 96) - 1; }

private:
    Count count;
};

inline Time forever() { return Time(Time::never()); }
inline Time femtoseconds(Int count) { return Time(count); }
inline Time milliseconds(Int count) { return Time(Time::Count(count) * 1000000000000); }
inline Time whole_seconds(Int count) { return Time(Time::Count(count) * 1000000000000000); }

// It keeps 15 digits, so that 100.1 is exactly 100.1 s.
inline Time seconds(double value) {
    if (std::isnan(value)) fail("an undefined number is not a time");
    if (std::fabs(value) >= 1e14) return Time(value > 0 ? Time::never() : 1 - Time::never());
    double bound = 1, scale = 1e15;
    Int unit = 1;
    for (; std::fabs(value) >= bound; bound *= 10, scale /= 10) unit *= 10;
    return Time(Time::Count(Int(value * scale + std::copysign(0.5, value))) * unit);
}

inline Int to_milliseconds(Time time) { return Int(time.femtoseconds() / 1000000000000); }
inline Int to_femtoseconds(Time time) { return Int(time.femtoseconds()); }

inline bool operator==(Time a, Time b) { return a.femtoseconds() == b.femtoseconds(); }
inline bool operator!=(Time a, Time b) { return !(a == b); }
inline bool operator<(Time a, Time b) { return a.femtoseconds() < b.femtoseconds(); }
inline bool operator>(Time a, Time b) { return b < a; }
inline bool operator<=(Time a, Time b) { return !(b < a); }
inline bool operator>=(Time a, Time b) { return !(a < b); }

inline Int divisor(Int value) {
    if (value == 0) fail("division by zero");
    return value;
}

inline Time operator+(Time a, Time b) {
    return a.finite() && b.finite() ? Time(a.femtoseconds() + b.femtoseconds()) : forever();
}
inline Time operator-(Time a, Time b) {
    return a.finite() ? Time(a.femtoseconds() - b.femtoseconds()) : a;
}
inline Time operator*(Time a, Int b) { return a.finite() ? Time(a.femtoseconds() * b) : a; }
inline Time operator*(Time a, double b) { return seconds(a.seconds() * b); }
inline Time operator/(Time a, Int b) { return a.finite() ? Time(a.femtoseconds() / divisor(b)) : a; }
inline Time operator/(Time a, double b) { return seconds(a.seconds() / b); }
inline double operator/(Time a, Time b) { return a.seconds() / b.seconds(); }
inline Time operator%(Time a, Time b) {
    if (b == Time()) fail("division by zero");
    return a.finite() ? Time(a.femtoseconds() % b.femtoseconds()) : a;
}

// Numbers

using Bits = unsigned long long;

inline double undefined() { return std::numeric_limits<double>::quiet_NaN(); }
inline double round_single(double value) { return float(value); }
inline double power(double base, double exponent) { return std::pow(base, exponent); }
inline Int shift_left(Int bits, Int count) { return Bits(count) < 64 ? Int(Bits(bits) << count) : 0; }
inline Int shift_right(Int bits, Int count) { return Bits(count) < 64 ? Int(Bits(bits) >> count) : 0; }
inline Int wrapping_add(Int a, Int b) { return Int(Bits(a) + Bits(b)); }
inline Int wrapping_subtract(Int a, Int b) { return Int(Bits(a) - Bits(b)); }
inline Int wrapping_multiply(Int a, Int b) { return Int(Bits(a) * Bits(b)); }
inline Int count_ones(Int bits) { return __builtin_popcountll(bits); }
inline Int leading_zeros(Int bits) { return bits ? __builtin_clzll(bits) : 64; }
inline Int trailing_zeros(Int bits) { return bits ? __builtin_ctzll(bits) : 64; }
template <class T> T min(T a, T b) { return b < a ? b : a; }
template <class T> T max(T a, T b) { return b > a ? b : a; }

inline Int power(Int base, Int exponent) {
    if (exponent < 0) fail("a whole number has no negative power");
    Int result = 1;
    for (; exponent > 0; exponent /= 2, base = wrapping_multiply(base, base)) {
        if (exponent % 2) result = wrapping_multiply(result, base);
    }
    return result;
}

template <class T> T with_sign_of(T divisor, T remainder) {
    return remainder != 0 && (remainder < 0) != (divisor < 0) ? remainder + divisor : remainder;
}
inline Int modulo(Int a, Int b) { return with_sign_of(b, a % divisor(b)); }
inline double modulo(double a, double b) { return with_sign_of(b, std::fmod(a, b)); }

inline Int to_int(double value) {
    if (!(std::fabs(value) < 9.3e18)) fail("a number is too large to be a whole one");
    return Int(value);
}

// Each enumeration has a function `variants`, which gives these for each of its values.
struct Variant {
    const char *shown;
    const char *word;
};

template <class Enum> Enum to_enum(Int position) {
    if (Bits(position) >= variants(Enum()).size()) fail("a number is no value of an enumeration");
    return Enum(position);
}

// Sequences

template <class Sequence> Int length(const Sequence &sequence) { return Int(sequence.size()); }

template <class Sequence> void check_range(const Sequence &sequence, Int start, Int count) {
    if (start < 0 || count < 0 || start + count > length(sequence)) fail("an index is out of range");
}

template <class Sequence>
List<typename Sequence::value_type> slice(const Sequence &sequence, Int start, Int count) {
    check_range(sequence, start, count);
    return List<typename Sequence::value_type>(sequence.begin() + start, sequence.begin() + start + count);
}

template <class T> List<T> repeat(const T &value, Int count) {
    if (count < 0) fail("a length is negative");
    return List<T>(std::size_t(count), value);
}

template <class Sequence> Sequence join(Sequence first, const Sequence &second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

template <class Sequence, class Values> void overwrite(Sequence &sequence, Int start, Values values) {
    check_range(sequence, start, length(values));
    std::copy(values.begin(), values.end(), sequence.begin() + start);
}

template <class T> void insert(List<T> &list, Int index, typename List<T>::value_type value) {
    check_range(list, index, 0);
    list.insert(list.begin() + index, value);
}

template <class T> void remove(List<T> &list, Int index) {
    check_range(list, index, 1);
    list.erase(list.begin() + index);
}

template <class T, std::size_t N> List<T> to_list(const Array<T, N> &array) { return slice(array, 0, N); }

template <std::size_t N, class T> Array<T, N> to_array(const List<T> &list) {
    if (list.size() != N) fail("a list has the wrong length");
    Array<T, N> array{};
    overwrite(array, 0, list);
    return array;
}

// Texts, which are UTF-8

inline List<Int> code_points(const Text &text) {
    List<Int> points;
    for (unsigned char byte : text) {
        if ((byte & 0xC0) == 0x80) points.back() = points.back() << 6 | (byte & 0x3F);
        else points.push_back(byte & (byte < 0x80 ? 0x7F : byte < 0xE0 ? 0x1F : byte < 0xF0 ? 0x0F : 0x07));
    }
    return points;
}

template <class Sequence> Text characters(const Sequence &points) {
    static const int leads[] = {0x00, 0xC0, 0xE0, 0xF0};
    Text text;
    for (Int point : points) {
        int more = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
        text += char(leads[more] | point >> 6 * more);
        while (more-- > 0) text += char(0x80 | (point >> 6 * more & 0x3F));
    }
    return text;
}

// What `show` has written so far. Each record has a `show` of its own.
struct Page {
    Text text;
};

template <class T> using IfEnum = typename std::enable_if<std::is_enum<T>::value>::type;

inline void show(Page &page, bool value) { page.text += value ? "true" : "false"; }
inline void show(Page &page, Int value) { page.text += std::to_string(value); }
inline void show(Page &page, const Text &value) { page.text += value; }
template <class T> IfEnum<T> show(Page &page, T value) { page.text += variants(value).at(int(value)).shown; }

inline void show(Page &page, double value) {
    char digits[32] = "?";
    for (int count = 15; count <= 17 && !std::isnan(value); ++count) {
        std::snprintf(digits, sizeof digits, "%.*g", count, value);
        if (std::strtod(digits, nullptr) == value) break;
    }
    page.text += digits;
}

inline void show(Page &page, Time value) {
    if (!value.finite()) return show(page, Text("infinity"));
    static const char *const units[] = {"fs", "ps", "ns", "us", "ms", "s"};
    double count = double(value.femtoseconds()), scale = 1;
    int unit = 0;
    for (; unit < 5 && (count == 0 || std::fabs(count) >= 1000 * scale); ++unit) scale *= 1000;
    show(page, count / scale);
    page.text += units[unit];
}

template <class Sequence> void show_elements(Page &page, const Sequence &sequence) {
    bool is_word = std::is_enum<typename Sequence::value_type>::value;
    Text word, list;
    for (const auto &element : sequence) {
        Page part;
        show(part, element);
        is_word = is_word && part.text.size() == 1;
        list += (word.empty() ? "" : ", ") + part.text;
        word += part.text;
    }
    page.text += is_word ? word : "[" + list + "]";
}
template <class T> void show(Page &page, const List<T> &list) { show_elements(page, list); }
template <class T, std::size_t N> void show(Page &page, const Array<T, N> &array) { show_elements(page, array); }

template <class T> Text to_text(const T &value) {
    Page page;
    show(page, value);
    return page.text;
}

// A message of CD++: one number, or a tuple. Each record has a `pack` and an `unpack` of its own.
struct Numbers {
    std::vector<double> all;
    std::size_t taken = 0;

    double take() { return taken < all.size() ? all[taken++] : undefined(); }
};

inline void pack(Numbers &numbers, double value) { numbers.all.push_back(value); }
inline void pack(Numbers &numbers, bool value) { pack(numbers, double(value)); }
inline void pack(Numbers &numbers, Time value) { pack(numbers, value.seconds()); }
template <class T> IfEnum<T> pack(Numbers &numbers, T value) { pack(numbers, double(Int(value))); }
inline void pack(Numbers &numbers, Int value) {
    if (to_int(double(value)) != value) fail("a message of CD++ cannot hold " + to_text(value));
    pack(numbers, double(value));
}
template <class T, std::size_t N> void pack(Numbers &numbers, const Array<T, N> &array) {
    for (const T &element : array) pack(numbers, element);
}
template <class T> void pack(Numbers &numbers, const List<T> &list) {
    pack(numbers, length(list));
    for (const T &element : list) pack(numbers, element);
}

inline void unpack(Numbers &numbers, double &value) { value = numbers.take(); }
inline void unpack(Numbers &numbers, bool &value) { value = numbers.take() != 0; }
inline void unpack(Numbers &numbers, Int &value) { value = to_int(numbers.take()); }
inline void unpack(Numbers &numbers, Time &value) { value = seconds(numbers.take()); }
template <class T> IfEnum<T> unpack(Numbers &numbers, T &value) { value = to_enum<T>(to_int(numbers.take())); }
template <class T, std::size_t N> void unpack(Numbers &numbers, Array<T, N> &array) {
    for (T &element : array) unpack(numbers, element);
}
template <class T> void unpack(Numbers &numbers, List<T> &list) {
    list = repeat(T(), to_int(numbers.take()));
    for (T &element : list) unpack(numbers, element);
}

}  // namespace devsc
