#pragma once

#include "harness/trace/text/format.hpp"
#include "sim/base/json_node.hpp"

namespace metersim::logs {

/// A format of JSON objects: one a line, many in a line, or each spread over lines.
class JsonFormat : public Format {
 public:
  void finish() override;

 protected:
  /// An object is this format's if it has both `marks` as keys. It starts with one of `keys`.
  JsonFormat(std::vector<std::string_view> keys, std::array<std::string_view, 2> marks)
      : keys_(std::move(keys)), marks_(marks) {}

  /// Any problem that it adds to `entry` refuses the file.
  virtual void read_entry(const json::Node& entry, std::uint64_t line) = 0;
  static std::optional<Duration> seconds_in(const json::Node& node);

 private:
  bool read(std::string_view line) final;
  [[nodiscard]] bool starts_entry(std::string_view after_brace) const;
  [[nodiscard]] bool is_own() const;
  std::size_t collect(std::string_view text);
  void parse();
  void abandon();

  std::vector<std::string_view> keys_;
  std::array<std::string_view, 2> marks_;
  std::string object_;
  std::uint64_t first_line_ = 0;
  std::uint64_t counted_to_ = 0;
  int depth_ = 0;
  bool after_brace_ = false;  ///< The last line ended with one.
};

}  // namespace metersim::logs
