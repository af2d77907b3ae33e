// Traces, as JSON Lines: a header, a line for each event in key order, and a line that counts them.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "alp/cycle/tracer.h"
#include "api/detail/definition.h"
#include "metasim/script.h"
#include "study/files/result_files.h"

namespace pdesmas::detail {

class TraceWriter {
 public:
  // `cycles` is the number that the file already holds, if the run is resumed.
  TraceWriter(const Definition& definition, ResultFile& file, std::uint64_t cycles)
      : definition_(definition), file_(file), cycles_(cycles) {}
  void WriteHeader(const std::string& model);
  std::uint64_t cycles() const { return cycles_; }

  void Add(Time time, AgentId agent, const TracedCycle& cycle);
  void Close();

 private:
  std::vector<std::string> NamesOf(const std::vector<TracedCycle::Variable>& variables) const;

  const Definition& definition_;
  ResultFile& file_;
  std::uint64_t cycles_;
};

// Throws an InputError with the line for a trace that is damaged, cut off or of a newer format.
Script ReadTrace(const std::string& path);

}  // namespace pdesmas::detail
