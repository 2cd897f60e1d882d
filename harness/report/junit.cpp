#include "harness/report/junit.hpp"

#include <algorithm>

#include "sim/base/encoding.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

/// One UTF-8 character, as it may stand in an attribute or in text (XML 1.0, 2.2).
std::string_view escaped_character(std::string_view character) {
  switch (character[0]) {
    case '&': return "&amp;";
    case '<': return "&lt;";
    case '>': return "&gt;";
    case '"': return "&quot;";
    case '\t': return "&#9;";
    case '\n': return "&#10;";
    case '\r': return "&#13;";
    default: break;
  }
  const bool is_control = control_character_size(character) != 0;
  return is_control || character == "\xEF\xBF\xBE" || character == "\xEF\xBF\xBF" ? "\uFFFD" : character;
}

std::string escaped(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const std::size_t size = utf8_character_size(text);
    out += size == 0 ? "\uFFFD" : escaped_character(text.substr(0, size));
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return out;
}

enum class Element : bool { testsuites, testsuite };

std::string counts(std::span<const Result> results, Element element) {
  const Tally tally = tally_of(results);
  // Jenkins' junit-10 schema does not allow this attribute on the root.
  const std::string skipped = element == Element::testsuite ? fmt::format(R"( skipped="{}")", tally.skipped) : "";
  return fmt::format(R"(tests="{}" failures="{}" errors="0"{} time="{:.3f}")", results.size(), tally.failed, skipped,
                     tally.seconds);
}

std::string test_case(const Result& result) {
  const std::string head = fmt::format(R"(    <testcase classname="{}" name="{}" time="{:.3f}")", escaped(result.suite),
                                       escaped(result.name), result.seconds);
  if (result.status == Status::passed) {
    if (result.remark.empty()) return head + "/>\n";
    return fmt::format("{}>\n      <system-out>{}</system-out>\n    </testcase>\n", head, escaped(result.remark));
  }
  return fmt::format("{0}>\n      <{1} message=\"{2}\">{3}</{1}>\n    </testcase>\n", head,
                     result.status == Status::failed ? "failure" : "skipped", escaped(result.message),
                     escaped(result.details));
}

}  // namespace

std::string to_junit(std::span<const Result> results) {
  std::string xml = fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {}>\n",
                                counts(results, Element::testsuites));
  while (!results.empty()) {
    const std::string& name = results.front().suite;
    const std::span suite(results.begin(),
                          std::ranges::find_if(results, [&](const Result& result) { return result.suite != name; }));
    xml += fmt::format("  <testsuite name=\"{}\" {}>\n", escaped(name), counts(suite, Element::testsuite));
    for (const Result& result : suite) xml += test_case(result);
    xml += "  </testsuite>\n";
    results = results.subspan(suite.size());
  }
  return xml + "</testsuites>\n";
}

}  // namespace metersim
