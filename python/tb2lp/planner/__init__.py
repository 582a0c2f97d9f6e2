"""What a planner does around a solve: what-if, and rosters as workbooks, CSV files and pages."""
