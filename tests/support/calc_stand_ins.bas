' What LibreOffice's VBA lacks. calc_addin.py cuts this file at the three headings.

' ==== In place of the class xlwings
' A call through one of these cannot begin while another through the same one waits.
Global Python As Object, Presser As Object
' The names of each sheet's tables.
Global Listed
' Whether the last StoredValues met a number.
Global HadNumbers As Boolean
' Python goes through more cells than these sooner than Basic does, though it has to be called.
Public Const FEW_CELLS = 50

Public Function Connect(Peer, SecondPeer)
    Set Python = Peer
    Set Presser = SecondPeer
    Connect = "compiled"
End Function

Public Function IsPressedWarm(Button, PathInHex, LetterFileInHex)
    IsPressedWarm = (Ask("system", "") = "warm Windows")
    If IsPressedWarm Then Start "press", Array(Button, PEAKBOOK_VERSION, PathInHex, LetterFileInHex)
End Function

Public Sub RunPython(Command)
    Start "run", Command
End Sub

Private Sub Start(Question, Value)
    Dim Fault
    Fault = Presser.execute(Asked(Question, Value))
    If Fault <> "" Then Err.Raise 1000, , Fault
End Sub

Public Function CallFunction(FunctionName, Arguments)
    Dim Rows, Table(), Down, Across
    Rows = Ask("call", Array(FunctionName, Arguments))
    CallFunction = Rows
    If Not IsArray(Rows) Then Exit Function
    If Not IsArray(Rows(0)) Then Exit Function
    ReDim Table(UBound(Rows), UBound(Rows(0)))
    For Down = 0 To UBound(Rows)
        For Across = 0 To UBound(Rows(0))
            Table(Down, Across) = Rows(Down)(Across)
        Next Across
    Next Down
    CallFunction = Table
End Function

Public Function Ask(Question, Value)
    ' Without this, the rest of the macro waits for LibreOffice's main thread after every few steps.
    EnableReschedule False
    Ask = Python.execute(Asked(Question, Value))
End Function

Private Function Asked(Question, Value)
    Dim Pairs(0) As New com.sun.star.beans.NamedValue
    Pairs(0).Name = Question
    Pairs(0).Value = Value
    Asked = Pairs
End Function

Public Sub ShowMacLog()
End Sub

' The cells of an area that have a format of this kind, as rows, columns and their ends.
Public Function FormattedAs(Area, Kind)
    Dim Found As New Collection, Part, At
    For Each Part In Area.CellRange.CellFormatRanges
        If ThisComponent.NumberFormats.getByKey(Part.NumberFormat).Type And Kind Then
            At = Part.RangeAddress
            Found.Add Array(At.StartRow + 2 - Area.Row, At.EndRow + 2 - Area.Row, _
                At.StartColumn + 2 - Area.Column, At.EndColumn + 2 - Area.Column)
        End If
    Next Part
    Set FormattedAs = Found
End Function

' ==== In place of ListObject
Option ClassModule
Public Name As String
Public ShowHeaders As Boolean
Public ShowTotals As Boolean
Public ShowAutoFilter As Boolean
Public Sheet As Object

Public Property Get Range()
    Dim At
    At = ThisComponent.DatabaseRanges.getByName(Name).DataArea
    Set Range = Sheet.Cells(At.StartRow + 1, At.StartColumn + 1).Resize(At.EndRow - At.StartRow + 1, _
        At.EndColumn - At.StartColumn + 1)
End Property

Public Sub Resize(Area)
    ThisComponent.DatabaseRanges.getByName(Name).setDataArea Area.CellRange.RangeAddress
End Sub

' ==== In place of the add-in's procedures of the same names
Public Function IsMac() As Boolean
    IsMac = (xlwings.Ask("system", "") = "Mac")
End Function

Public Function ScratchFolder() As String
    ScratchFolder = xlwings.Ask("scratch", "")
End Function

Private Function ReadLetter(ByVal FilePath As String) As String
    ReadLetter = xlwings.Ask("read", FilePath)
End Function

Private Sub WriteLetter(ByVal FilePath As String, ByVal Letter As String)
    xlwings.Ask "write", Array(FilePath, Letter)
End Sub

Private Function CountsFrom1904() As Boolean
    CountsFrom1904 = (ThisComponent.NullDate.Year = 1904)
End Function

Public Function TablesOf(ByVal Sheet As Object) As Object
    Dim Found As New Collection, Stored, Table, Index, Key
    ' A survey begins at the first sheet. To go through all tables for each one takes a second.
    If Sheet.Index = 1 Then
        Listed = Split(Space(255), " ")
        For Each Stored In ThisComponent.DatabaseRanges
            Index = Stored.DataArea.Sheet + 1
            Listed(Index) = Listed(Index) & " " & Stored.Name
        Next Stored
    End If
    For Each Key In Split(Trim(Listed(Sheet.Index)))
        If Key <> "" Then
            Set Table = New CalcTable
            Table.Name = Key
            Table.ShowHeaders = True
            Set Table.Sheet = Sheet
            Found.Add Table
        End If
    Next Key
    Set TablesOf = Found
End Function

Public Function StoredValues(ByVal Area As Object) As Variant
    Dim Source, Rows, Row, Values(), Down, Across, Shown, Told
    Source = Area.CellRange
    Rows = Source.getDataArray()
    HadNumbers = True
    If (UBound(Rows) + 1) * (UBound(Rows(0)) + 1) > FEW_CELLS And UBound(Rows) > 0 Then
        Told = xlwings.Ask("values", Rows)
        If IsArray(Told) Then
            StoredValues = Told
            Exit Function
        End If
    End If
    HadNumbers = False
    ReDim Values(1 To UBound(Rows) + 1, 1 To UBound(Rows(0)) + 1)
    For Down = 0 To UBound(Rows)
        Row = Rows(Down)
        For Across = 0 To UBound(Row)
            If VarType(Row(Across)) = vbDouble Then
                Values(Down + 1, Across + 1) = Row(Across)
                HadNumbers = True
            ElseIf VarType(Row(Across)) <> vbString Then
                Shown = Source.getCellByPosition(Across, Down).String
                Values(Down + 1, Across + 1) = CVErr(IIf(Shown = "#N/A", 2042, IIf(Shown = "#DIV/0!", 2007, 2023)))
            ElseIf Row(Across) <> "" Then
                Values(Down + 1, Across + 1) = Row(Across)
            End If
        Next Across
    Next Down
    ' Calc holds TRUE as a number, and only shows it as a word.
    If UBound(Values, 1) = 1 And VarType(Values(1, 1)) = vbDouble Then
        Shown = Source.getCellByPosition(0, 0).String
        If Shown = "TRUE" Or Shown = "FALSE" Then Values(1, 1) = (Shown = "TRUE")
    End If
    StoredValues = Values
End Function

' Only which numbers are dates is read from these, right after StoredValues of the same area.
Private Function ShownValues(ByVal Area As Object) As Variant
    Const DATES = 2
    Dim Values(), Part, Down, Across
    If Not HadNumbers Then Exit Function
    ReDim Values(1 To Area.Rows.Count, 1 To Area.Columns.Count)
    For Each Part In xlwings.FormattedAs(Area, DATES)
        For Down = Part(0) To Part(1)
            For Across = Part(2) To Part(3)
                Values(Down, Across) = CDate(1)
            Next Across
        Next Down
    Next Part
    ShownValues = Values
End Function

Private Sub StoreValues(ByVal Area As Object, Values() As Variant)
    Dim Target, Rows, Row, Down, Across, Switches As New Collection, At
    Target = Area.CellRange
    If Target.Spreadsheet.isProtected() Then Err.Raise 1004, , "The sheet is protected."
    If UBound(Values, 1) * UBound(Values, 2) > FEW_CELLS Then
        ' Basic sends cells after the last that it has touched as zeros, if the rest are numbers.
        At = Values(UBound(Values, 1), UBound(Values, 2))
        Rows = xlwings.Ask("typed", Values)
        If IsArray(Rows) Then
            Target.setDataArray Rows
            Exit Sub
        End If
    End If
    ReDim Rows(0 To UBound(Values, 1) - 1)
    For Down = 0 To UBound(Rows)
        Row = DimArray(UBound(Values, 2) - 1)
        For Across = 0 To UBound(Row)
            Select Case VarType(Values(Down + 1, Across + 1))
            Case vbDouble
                Row(Across) = Values(Down + 1, Across + 1)
            Case vbBoolean
                Row(Across) = 0
                Switches.Add Array(Across, Down, IIf(Values(Down + 1, Across + 1), "=TRUE()", "=FALSE()"))
            Case Else
                Row(Across) = Mid$(Values(Down + 1, Across + 1), 2)
            End Select
        Next Across
        Rows(Down) = Row
    Next Down
    Target.setDataArray Rows
    For Each At In Switches
        Target.getCellByPosition(At(0), At(1)).Formula = At(2)
    Next At
End Sub

Private Function HasMerges(ByVal Area As Object) As Boolean
    Dim Part
    For Each Part In Area.CellRange.CellFormatRanges
        If Part.getCellByPosition(0, 0).getIsMerged() Then HasMerges = True
    Next Part
End Function
