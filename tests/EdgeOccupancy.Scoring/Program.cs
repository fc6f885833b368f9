using System.CommandLine;
using EdgeOccupancy.Scoring;

Option<int> scenes = new("--scenes") { DefaultValueFactory = _ => Trials.UsualScenes };
Option<int> seed = new("--seed") { DefaultValueFactory = _ => Trials.UsualSeed };
Option<string> only = new("--only") { Description = "One trial's name, or a beginning with * after it" };
Option<FileInfo> digests = new("--digests") { Description = "A file that gets a hash of each trial's records" };
RootCommand command = new("Holds the measuring path against known truth.") { scenes, seed, only, digests };
command.SetAction(parsed =>
{
    using Scratch scratch = new();
    Trial[] trials = Trials.Choose(parsed.GetValue(scenes), parsed.GetValue(seed), parsed.GetValue(only), scratch);
    if (trials is [])
    {
        Console.Error.WriteLine(
            $"No trial is named {parsed.GetValue(only)}. The names are in the table's first column."
        );
        return 2;
    }
    Table table = new(Console.Out, showsDetails: trials.Length == 1);
    var outcomes = trials
        .AsParallel()
        .AsOrdered()
        .WithMergeOptions(ParallelMergeOptions.NotBuffered)
        .Select(trial => (trial.Name, Outcome: trial.Run()));
    foreach (var (name, outcome) in outcomes)
    {
        table.Add(name, outcome);
    }
    if (parsed.GetValue(digests) is { } file)
    {
        File.WriteAllLines(file.FullName, table.Digests);
    }
    return table.Finish();
});
return command.Parse(args).Invoke();
