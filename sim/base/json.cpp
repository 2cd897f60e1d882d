#include "sim/base/json.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <unordered_set>

#include "sim/base/format.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/text.hpp"

namespace metersim::json {
namespace {

struct Position {
  std::uint32_t line = 1;
  std::uint32_t token_line = 1;  ///< Of the last character read that was not white space.
  std::uint32_t comma_line = 1;  ///< Of the last comma.
};

/// The parser reports no positions for valid input, so its input iterator counts lines.
struct CountingIterator {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  const char* at;
  Position* position;

  reference operator*() const { return *at; }
  bool operator==(const CountingIterator& other) const { return at == other.at; }
  CountingIterator& operator++() {
    if (*at == '\n') ++position->line;
    if (static_cast<unsigned char>(*at) > ' ') position->token_line = position->line;
    if (*at == ',') position->comma_line = position->line;
    ++at;
    return *this;
  }
};

/// Builds a Value from the parser's events.
class Builder {
 public:
  Builder(const std::string& file, const Position& position, Problems& problems)
      : file_(std::make_shared<const std::string>(file)), position_(position), problems_(problems) {}

  Value take() { return std::move(root_); }

  bool null() { return scalar(Kind::null, 0); }
  bool boolean(bool value) { return scalar(Kind::boolean, value ? 1 : 0); }
  bool number_integer(std::int64_t value) { return scalar(Kind::number, static_cast<long double>(value)); }
  bool number_unsigned(std::uint64_t value) { return scalar(Kind::number, static_cast<long double>(value)); }
  bool number_float(double value, const std::string& /*text*/) { return scalar(Kind::number, value); }
  static bool binary(nlohmann::json::binary_t& /*value*/) { return false; }
  bool start_object(std::size_t /*size*/) { return open(Kind::object); }
  bool start_array(std::size_t /*size*/) { return open(Kind::array); }

  bool string(std::string& value) {
    add(Kind::text).text = value;
    return true;
  }

  bool key(std::string& name) {
    key_ = name;
    return true;
  }

  bool end_array() {
    open_.back()->items.shrink_to_fit();
    open_.pop_back();
    return true;
  }

  bool end_object() {
    std::unordered_set<std::string_view> seen;
    for (const Value& member : open_.back()->items) {
      if (!seen.insert(member.key).second) {
        problems_.add(member.place(), fmt::format("duplicate key \"{}\"", member.key));
      }
    }
    return end_array();
  }

  bool parse_error(std::size_t /*offset*/, const std::string& /*token*/, const nlohmann::json::exception& error) {
    std::string_view cause = error.what();
    const std::size_t start = cause.find(" - ");
    cause.remove_prefix(start == std::string_view::npos ? cause.find("] ") + 2 : start + 3);
    // A closing bracket is unexpected in its own array or object only after a comma.
    const bool in_array = !open_.empty() && open_.back()->is(Kind::array);
    const bool follows_comma =
        cause.starts_with(in_array ? "unexpected ']'" : "unexpected '}'; expected string literal");
    if (follows_comma)
      fail(fmt::format("not valid JSON: a trailing comma on line {}, before the closing bracket; remove it",
                       position_.comma_line));
    fail(fmt::format("not valid JSON: {}", printable(cause.substr(0, 200))));
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(fmt::format("{}:{}: {}", *file_, position_.token_line, cause));
  }

  Value& add(Kind kind) {
    if (++count_ > limits::json_values) fail(fmt::format("more than the limit of {} values", limits::json_values));
    Value& value = open_.empty() ? root_ : open_.back()->items.emplace_back();
    value.kind = kind;
    value.line = position_.token_line;
    value.file = file_;
    value.key = std::exchange(key_, {});
    return value;
  }

  bool scalar(Kind kind, long double number) {
    add(kind).number = number;
    return true;
  }

  bool open(Kind kind) {
    if (open_.size() == limits::json_depth) fail(fmt::format("nested deeper than the limit of {}", limits::json_depth));
    open_.push_back(&add(kind));
    return true;
  }

  std::shared_ptr<const std::string> file_;
  const Position& position_;
  Problems& problems_;
  Value root_;
  std::vector<Value*> open_;
  std::string key_;
  std::size_t count_ = 0;
};

}  // namespace

const Value* Value::find(std::string_view member) const {
  if (!is(Kind::object)) return nullptr;
  const auto found = std::ranges::find(items, member, &Value::key);
  return found == items.end() ? nullptr : &*found;
}

Value* Value::find(std::string_view member) { return const_cast<Value*>(std::as_const(*this).find(member)); }

std::string Value::place() const { return file ? fmt::format("{}:{}", *file, line) : "input"; }

Value parse(std::string_view text, const std::string& file, Problems& problems) {
  if (trim(text).empty()) throw InputError(file + ": empty, where JSON was expected");
  Position position;
  Builder builder(file, position, problems);
  nlohmann::json::sax_parse(CountingIterator{text.data(), &position},
                            CountingIterator{text.data() + text.size(), &position}, &builder,
                            nlohmann::json::input_format_t::json, /*strict=*/true, /*ignore_comments=*/true);
  return builder.take();
}

Value parse(std::string_view text, const std::string& file) {
  Problems problems;
  Value value = parse(text, file, problems);
  problems.throw_if_any();
  return value;
}

}  // namespace metersim::json
