#pragma once

#include "api/detail/definition.h"
#include "engine/lists/row_list.h"
#include "engine/settings/settings.h"
#include "study/files/json.h"
#include "study/files/result_folder.h"

namespace pdesmas::detail {

// The final state of a model's stores, where the settings ask for it: in the folder `fields` a CSV
// matrix for each number of each field, and in `links` an edge list for each network.
class StoreFiles {
 public:
  // See ResultFolder.
  StoreFiles(const Definition& definition, const EngineSettings& settings,
             const std::filesystem::path& out, bool force);

  // Writes one run's files, into a subfolder if one is named.
  void Write(const RowLists& rows, Team& team, const std::filesystem::path& subfolder = {});
  // Hands over all that has been written. This object must outlive their publication.
  void AddTo(ResultFiles& files) const;
  // The keys of the summary that describe those files.
  Json Description() const;

 private:
  // The name, file, shape and type of each matrix.
  Json DescribeFields() const;
  void WriteField(StoreId field, const RowList& rows, const std::filesystem::path& subfolder,
                  Team& team);

  const Definition& definition_;
  std::optional<ResultFolder> fields_;
  std::optional<ResultFolder> links_;
  // A field has a name for each of its columns, and a network has one.
  std::map<StoreId, std::vector<std::string>> names_;
};

}  // namespace pdesmas::detail
