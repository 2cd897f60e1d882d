#pragma once

#include <string>

/// Guards against a slip of the hand that would put an output in the place of something precious.
namespace metersim::cli {

/// Throws an InputError when this process has read `output`, as a profile, suite, trace or the like.
void refuse_to_overwrite(const std::string& output);

/// refuse_to_overwrite, then write_atomically.
void write_output(const std::string& path, std::string_view data);

/// Empties the file of --junit, if one is given, so that a bad path fails before the work and no old report stays.
/// Throws an InputError when it holds anything but XML: `check --junit suite.json` has only left out a word.
void begin_report(const std::string& path);

}  // namespace metersim::cli
