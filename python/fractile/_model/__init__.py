"""Problems: their parts, their files, and their native form."""
