#include <algorithm>
#include <bit>
#include <cmath>

#include "tests/harness/evidence/masters.hpp"

namespace metersim::test {
namespace {

TEST_CASE("an integer division is a misread if zeros are printed for the lost decimals") {
  FakeMaster master = reading(voltage, [](ByteView data) { return both_words(data) / 100; });
  master.print = lines("voltage {1:.2f}");
  for (const std::size_t polls : {1, 6}) {
    master.polls = polls;
    CHECK(master.with(Readings::usual) == "MISREAD: voltage_a: decimals dropped (214.29 V shown as 214.00)");
  }
}

TEST_CASE("a float without its low word is misread") {
  const auto high_word = [](ByteView data) { return std::bit_cast<float>(both_words(data) & 0xFFFF0000); };
  FakeMaster master = reading("03 20 00 00 02", high_word, "ddsu666");
  master.print = lines("voltage {1:.2f}");
  CHECK_CONTAINS(master.with(Readings::usual), "MISREAD: voltage: low word or decimals dropped");
}

TEST_CASE("a float that is cut to whole volts has not lost its low word") {
  const auto cut = [](ByteView data) { return std::floor(std::bit_cast<float>(both_words(data))); };
  FakeMaster master = reading("03 20 00 00 02", cut, "ddsu666");
  master.print = lines("voltage {1:.0f}");
  CHECK(master.with(Readings::usual) == "read correctly: voltage");
}

TEST_CASE("a sign may be shown as a word, or as another field") {
  FakeMaster master = reading(power, [](ByteView data) { return std::bit_cast<float>(both_words(data)) / 10; });
  const auto with_negative_power = [&](const std::string& pattern) {
    master.print = [pattern](const Polled& values) {
      const double watts = values[0].value_or(0);
      return fmt::format(fmt::runtime(pattern), std::abs(watts), watts < 0 ? "export" : "import", std::max(watts, 0.0),
                         std::max(-watts, 0.0));
    };
    return master.with(Readings::negative);
  };
  CHECK(with_negative_power("{0:.1f} W {1}\n") == "read correctly: active_power_a");
  CHECK(with_negative_power("in={2:.1f} out={3:.1f}\n") == "read correctly: active_power_a");
  CHECK_CONTAINS(with_negative_power("{0:.1f} W\n"), "sign lost");
  CHECK_CONTAINS(with_negative_power("in={2:.1f}\n"), "turned into 0");
}

TEST_CASE("each way to misread is named") {
  const auto usually = [](const std::string& pdu, const std::function<double(ByteView)>& decode) {
    return reading(pdu, decode).with(Readings::usual);
  };
  CHECK(usually(voltage, [](ByteView data) { return both_words(data) / 100.0; }) == "read correctly: voltage_a");
  CHECK(usually(voltage, [](ByteView data) { return std::rotl(both_words(data), 16) / 100.0; }) ==
        "MISREAD: voltage_a: words swapped (214.29 V shown as 14043709.44)");
  CHECK_CONTAINS(usually(voltage, [](ByteView data) { return (data[3] << 8 | data[2]) / 100.0; }), "bytes swapped");
  CHECK_CONTAINS(usually(voltage, [](ByteView data) { return std::bit_cast<float>(both_words(data)); }),
                 "integer read as a float");
  CHECK_CONTAINS(usually(power, [](ByteView data) { return both_words(data) / 10.0; }), "float read as an integer");
  CHECK_CONTAINS(usually(power, [](ByteView data) { return std::bit_cast<float>(std::rotl(both_words(data), 16)); }),
                 "words swapped");

  const auto unsigned_value = [](ByteView data) { return both_words(data) / 1000.0; };
  CHECK_CONTAINS(reading(power_factor, unsigned_value).with(Readings::negative), "MISREAD: power_factor_a: sign lost");
  CHECK(reading(voltage, unsigned_value).with(Readings::negative).starts_with("not applicable"));
  CHECK_CONTAINS(reading(voltage, [](ByteView data) { return word_at(data, 2) / 100.0; }).with(Readings::large),
                 "one word dropped");
  CHECK_CONTAINS(reading(voltage, [](ByteView data) { return word_at(data, 2); }).with(Readings::large),
                 "one word dropped");
  const auto signed_halves = [](ByteView data) {
    return word_at(data, 0) * 65536 + static_cast<std::int16_t>(word_at(data, 2));
  };
  CHECK_CONTAINS(reading(voltage, signed_halves).with(Readings::large), "low word read as signed");
}

TEST_CASE("swapped floats are seen though they are printed with two decimals") {
  FakeMaster master = reading(
      "03 20 00 00 02", [](ByteView data) { return std::bit_cast<float>(std::rotl(both_words(data), 16)); }, "ddsu666");
  master.print = lines("voltage {1:.2f}");
  CHECK_CONTAINS(master.with(Readings::usual), "MISREAD: voltage: words swapped");
  master = reading(voltage, [](ByteView data) { return std::bit_cast<float>(both_words(data)); });
  master.print = lines("voltage_a {1:.2f}");
  CHECK(master.with(Readings::usual) == "MISREAD: voltage_a: turned into 0 (214.29 V shown as 0.00)");
}

TEST_CASE("an unsigned counter must be read past its top bit and past its end") {
  const std::string energy = "03 00 50 00 02";
  const FakeMaster as_signed = reading(
      energy, [](ByteView data) { return static_cast<std::int32_t>(both_words(data)) / 10.0; }, "at96l-e3");
  CHECK_CONTAINS(as_signed.with(Readings::large), "unsigned value read as signed");
  FakeMaster right = reading(
      energy, [](ByteView data) { return both_words(data) / 10.0; }, "at96l-e3");
  right.polls = 3;
  CHECK(right.with(Readings::rolling).starts_with("read correctly"));
  const auto servings = right.run(Readings::rolling, 1).quantities.begin()->second.servings;
  CHECK(servings[0].number > 429496700);
  CHECK(servings[1].number < 10);
}

TEST_CASE("raw words, other units and grouped digits are no mistakes") {
  FakeMaster words{.reads = {voltage, power_factor},
                   .decode = [](ByteView data, std::size_t) { return both_words(data); }};
  words.print = [](const Polled& values) {
    const auto bits = [&](std::size_t i) { return static_cast<std::uint32_t>(values[i].value_or(0)); };
    return fmt::format("slave 1: [{}, {}]\n0x{:04X} 0x{:04X}\n", bits(0) >> 16, bits(0) & 0xFFFF, bits(1) >> 16,
                       bits(1) & 0xFFFF);
  };
  CHECK(words.with(Readings::large) == "read correctly: voltage_a");
  CHECK(words.with(Readings::negative) == "read correctly: power_factor_a");

  FakeMaster master = reading(voltage, [](ByteView data) { return both_words(data) / 100.0; });
  master.print = [](const Polled& values) {
    const double volts = values[0].value_or(0);
    return volts < 1000 ? fmt::format("{:.1f} V\n", volts) : fmt::format("{:.2f} kV\n", volts / 1000);
  };
  CHECK(master.with(Readings::large) == "read correctly: voltage_a");
  master.print = [](const Polled& values) {
    std::string text = fmt::format("{:.1f}\n", values[0].value_or(0));
    return text.size() > 6 ? text.insert(1, ",") : text;
  };
  CHECK(master.with(Readings::large) == "read correctly: voltage_a");
}

}  // namespace
}  // namespace metersim::test
