#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/edge_lists/edge_rows.h"
#include "core/edge_lists/given_link.h"
#include "core/input/decimal_marks.h"

namespace pdesmas::detail {

// A graph in a file. The constructor checks the whole file and gives the nodes their ids. The links
// are not kept, but read again each time that they are asked for.
class EdgeList {
 public:
  // Without `weighted`, whatever looks like a weight is not read.
  EdgeList(std::string path, bool weighted);

  std::int64_t size() const { return size_; }
  AgentId node(std::int64_t index) const;
  void ForEachLink(const std::function<void(const GivenLink&)>& link) const;
  // Empty unless the file has no weights, but numbers that could have been meant as such.
  std::string doubt_about_weights() const;
  // Each row's two names as they are written, even if they are the same.
  void ForEachRow(const std::function<void(const std::string&, const std::string&)>& visit) const;

 private:
  template <class Visit>
  void ReadAgain(Visit visit) const;
  bool ScanNumbers(DataLines& lines);
  void ScanNames(DataLines& lines);
  void NoteRow(const EdgeRows& row);
  void AdoptDeclaredNodes();
  void CheckHeaderIsNoLink(DataLines& lines) const;
  void CheckTitlesAreNoLinks() const;
  std::optional<AgentId> NumberIn(const std::string& name) const;
  AgentId IdOf(const std::string& name) const;

  std::string path_;
  bool weighted_;
  EdgeLayout layout_;
  DecimalMarks marks_;
  bool has_weights_ = false;
  std::int64_t rows_ = 0;
  std::int64_t size_ = 0;
  AgentId lowest_{};
  AgentId highest_{};
  // Empty unless there are gaps between the ids.
  std::vector<AgentId> ids_;
  // Empty if the names are the ids.
  std::unordered_map<std::string, AgentId> ids_by_name_;
};

}  // namespace pdesmas::detail
