#include "harness/trace/recorded.hpp"

namespace metersim {

std::string to_text(const Anomalies& anomalies) {
  std::string text;
  for (std::size_t i = 0; i < anomaly_names.size(); ++i) {
    if (anomalies.test(i)) text.append(text.empty() ? "" : ", ").append(anomaly_names.at(i));
  }
  return text;
}

}  // namespace metersim
